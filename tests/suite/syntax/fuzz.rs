//! Mutates the samples at random. Whatever comes of that, fopt must neither panic nor hang.
//!
//! `FOPT_FUZZ_SECONDS=600 cargo test fuzz` runs each test for that long, and `FOPT_FUZZ_SEED` chooses other inputs.

use std::sync::mpsc;
use std::time::{Duration, Instant};

use quickcheck::{Arbitrary, Gen};

use crate::support::{project_files, project_path};

/// The number of inputs when no time is given.
const QUICK_RUN: u64 = 150;
const PATIENCE: Duration = Duration::from_secs(120);
const FUEL: u64 = 20_000;
const ODDITIES: &[&str] =
    &["(*", "*)", "/*", "\"", "'", "\\", "{|", "→", "é", "\0", "\r", "\n#", "-1", "4611686018427387904"];

#[test]
fn fuzz_ocaml() {
    fuzz("ml");
}

#[test]
fn fuzz_procedures() {
    fuzz("imp");
}

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|value| value.parse().expect(name))
}

fn fuzz(extension: &str) {
    let files = [project_files("samples", extension), project_files("tests", extension)].concat();
    let corpus: Vec<Vec<u8>> = files.iter().map(|file| std::fs::read(file).expect("a sample can be read")).collect();
    let deadline = setting("FOPT_FUZZ_SECONDS").map(|seconds| Instant::now() + Duration::from_secs(seconds));
    let first_seed = setting("FOPT_FUZZ_SEED").unwrap_or(0) << 32;
    let (mut tried, mut accepted, mut faults) = (0, 0, Vec::new());
    while faults.len() < 10 && deadline.map_or(tried < QUICK_RUN, |deadline| Instant::now() < deadline) {
        let name = format!("fuzz_{}.{extension}", first_seed + tried);
        let text = mutant(&corpus, &mut Gen::from_size_and_seed(1, first_seed + tried));
        match survives(name.clone(), text.clone()) {
            Some(was_accepted) => accepted += u64::from(was_accepted),
            None => {
                let path = project_path(env!("CARGO_TARGET_TMPDIR")).join(name);
                std::fs::write(&path, text).expect("the input can be saved");
                faults.push(path);
            }
        }
        tried += 1;
    }
    println!("{tried} .{extension} inputs, of which {accepted} went through every pass");
    assert!(faults.is_empty(), "fopt panics or hangs on {faults:#?}");
    assert!(accepted * 20 > tried, "too few inputs get past the front end to test the passes");
}

/// Whether the input was accepted, or None after a panic or a hang.
fn survives(name: String, text: Vec<u8>) -> Option<bool> {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        let mut options = fopt::Options::default();
        options.emit = fopt::Emit::Ocaml;
        let accepted = fopt::optimize(&name, &text, &options).is_ok();
        if accepted {
            _ = fopt::run(&name, &text, &options, b"3 1 4\n", Some(FUEL));
        }
        sender.send(accepted)
    });
    receiver.recv_timeout(PATIENCE).ok()
}

fn mutant(corpus: &[Vec<u8>], random: &mut Gen) -> Vec<u8> {
    let [mut pieces, donor] = [(); 2].map(|()| cut(&corpus[below(corpus.len(), random)]));
    for _ in 0..=below(3, random) {
        mutate(&mut pieces, &donor, random);
    }
    pieces.concat()
}

/// Most mutations swap like for like, so that the program may still be accepted.
fn mutate<'a>(pieces: &mut Vec<&'a [u8]>, donor: &[&'a [u8]], random: &mut Gen) {
    let at = below(pieces.len(), random);
    let run = at..pieces.len().min(at + 1 + below(12, random));
    match below(12, random) {
        0 => _ = pieces.splice(run, [&b" "[..]]),
        1 => _ = pieces.splice(at..at, pieces[run].to_vec()),
        2 => _ = pieces.splice(at..at, donor.iter().skip(below(donor.len(), random)).take(run.len()).copied()),
        3 => pieces.insert(at, ODDITIES[below(ODDITIES.len(), random)].as_bytes()),
        4 => pieces.truncate(at + 1),
        _ => {
            let nearby = &pieces[at.saturating_sub(40)..pieces.len().min(at + 40)];
            let alike: Vec<&[u8]> =
                nearby.iter().copied().filter(|other| class(other[0]) == class(pieces[at][0])).collect();
            pieces[at] = alike[below(alike.len(), random)];
        }
    }
}

/// Roughly into tokens, without depending on the lexers under test.
fn cut(text: &[u8]) -> Vec<&[u8]> {
    let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    text.chunk_by(|left, right| (is_word(left) && is_word(right)) || (class(*left) == '+' && class(*right) == '+'))
        .collect()
}

fn class(byte: u8) -> char {
    match byte {
        b'a'..=b'z' | b'_' => 'a',
        b'A'..=b'Z' => 'A',
        b'0'..=b'9' => '0',
        _ if b"+-*/<>=&|@^:".contains(&byte) => '+',
        _ => byte.into(),
    }
}

fn below(bound: usize, random: &mut Gen) -> usize {
    usize::arbitrary(random) % bound
}
