//! From the IR back to readable source.
