//! A stack that is deep enough for any program within the nesting limit.

use std::{panic, thread};

/// Only the pages that are used take memory. The smaller sizes are for a tight limit on the address space.
const STACK_SIZES: [usize; 4] = [2 << 30, 1 << 30, 256 << 20, 32 << 20];

/// Does `work` on a thread of its own, since every stage recurses on the depth of a term.
pub fn with_deep_stack<T: Send>(work: impl Fn() -> T + Sync) -> T {
    thread::scope(|scope| {
        let spawn = |size| thread::Builder::new().name("fopt".into()).stack_size(size).spawn_scoped(scope, &work).ok();
        match STACK_SIZES.into_iter().find_map(spawn) {
            Some(worker) => worker.join().unwrap_or_else(|cause| panic::resume_unwind(cause)),
            None => work(),
        }
    })
}
