open Float

let () =
  is "constants" [zero; one; minus_one; pi; infinity; neg_infinity; nan; max_float; min_float; epsilon];
  List.iter (fun f -> on1 "unary" f floats)
    [neg; abs; sqrt; exp; exp2; expm1; log; log2; log10; log1p; cos; sin; tan; acos; asin; atan; cosh; sinh; tanh; ceil;
     floor; trunc; round];
  on1 "cbrt" cbrt [0.; 8.; -1.];
  List.iter (fun f -> on2 "binary" f floats floats) [add; sub; mul; div; rem; pow; atan2; hypot; copy_sign; min; max];
  List.iter (fun f -> on1 "test" f floats) [is_nan; is_finite; is_infinite; is_integer; sign_bit];
  on1 "of_int" of_int (max_int :: ints); on1 "to_int" to_int [0.; -2.7; 1e15]; on1 "to_string" to_string floats;
  on1 "of_string" of_string numerals; on1 "of_string_opt" of_string_opt numerals;
  on1 "frexp" frexp floats; on2 "ldexp" ldexp floats [-1080; -3; 0; 1074; max_int]; on1 "modf" modf floats;
  on1 "classify_float" classify_float floats; on2 "compare" compare floats floats; on2 "equal" equal floats floats
