//! From the surface tree to the IR.
