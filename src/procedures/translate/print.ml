let[@inline never] print n = print_int n; print_char '\n'
