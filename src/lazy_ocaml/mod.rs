//! Lazy programs as eager ones.
