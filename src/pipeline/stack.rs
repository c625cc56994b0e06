//! A stack that is deep enough for any program within the nesting limit.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Mutex;
use std::sync::mpsc::{self, Sender};
use std::thread;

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

type Task = Box<dyn FnOnce() + Send>;

static IDLE_WORKERS: Mutex<Vec<Sender<Task>>> = Mutex::new(Vec::new());

/// As `with_deep_stack`, on a thread that later calls use again: each thread parses the library once, and keeps it.
pub fn on_kept_thread<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> T {
    let worker = IDLE_WORKERS.lock().ok().and_then(|mut idle| idle.pop()).unwrap_or_else(start_worker);
    let (reply, answer) = mpsc::channel();
    _ = worker.send(Box::new(move || _ = reply.send(panic::catch_unwind(AssertUnwindSafe(work)))));
    let result = answer.recv().expect("a worker answers every task");
    if let Ok(mut idle) = IDLE_WORKERS.lock() {
        idle.push(worker);
    }
    result.unwrap_or_else(|cause| panic::resume_unwind(cause))
}

fn start_worker() -> Sender<Task> {
    let (sender, tasks) = mpsc::channel::<Task>();
    let tasks = Mutex::new(tasks);
    let serve = move || {
        if let Ok(tasks) = tasks.lock() {
            tasks.iter().for_each(|task| task());
        }
    };
    thread::spawn(|| with_deep_stack(serve));
    sender
}
