let () =
  let all = [zero; one; minus_one; max_int; min_int; of_int 1000003; of_int Stdlib.max_int] in
  on1 "to_int" to_int all; on1 "of_string" of_string numerals; on1 "of_string_opt" of_string_opt numerals;
  on2 "unsigned_div" unsigned_div all all; on2 "unsigned_rem" unsigned_rem all all;
  on2 "unsigned_compare" unsigned_compare all all;
  is "bits_of_float" (Int32.bits_of_float 0.1, Int64.bits_of_float (-0.1));
  is "float_of_bits" (Int32.float_of_bits 0x3f000001l, Int64.float_of_bits 0x3f00000000000001L);
  is "int32" (Int64.of_int32 (-1l), Int64.to_int32 0x180000000L, Nativeint.of_int32 (-1l), Nativeint.to_int32 0x180000000n);
  is "nativeint" (Int64.of_nativeint (-1n), Int64.to_nativeint 0x180000000L, Nativeint.size)
