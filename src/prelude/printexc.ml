external to_string : exn -> string = "fopt_exception_to_string"
