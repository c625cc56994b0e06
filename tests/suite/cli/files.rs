//! Input and output behave as they do for other Unix commands.

use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::Stdio;

use super::PIPELINE;
use crate::support::{FOPT, Folder, Ran, optimize};

#[test]
fn a_file_that_cannot_be_read_or_written_is_named() {
    let folder = Folder::with("main.ml", PIPELINE);
    for (arguments, expected) in [
        (&["absent.ml"][..], "cannot read absent.ml: No such file or directory"),
        (&["."], "cannot read .: Is a directory"),
        (&["main.ml", "-o", "absent/out.ml"], "cannot write absent/out.ml: No such file or directory"),
        (&["main.ml", "-o", "."], "cannot write .: Is a directory"),
        (&["main.ml", "-o", "/dev/full"], "cannot write /dev/full: No space left on device"),
    ] {
        assert_eq!(folder.fopt(arguments).failure(1), format!("error: {expected}\n"));
    }
}

#[test]
fn endless_input_meets_the_size_limit() {
    let folder = Folder::with("main.ml", PIPELINE);
    symlink("/dev/zero", folder.path("endless.mli")).unwrap();
    for arguments in [&["/dev/zero"][..], &["endless.mli"], &["report", "main.ml", "--input=/dev/zero"]] {
        assert!(folder.fopt(arguments).failure(1).contains("size limit"), "{arguments:?}");
    }
}

#[test]
fn an_empty_file_is_an_empty_program() {
    assert_eq!(optimize("", &[]), "");
    assert_eq!(Folder::with("main.ml", "").fopt(&["run", "main.ml"]).success(), "");
}

#[test]
fn a_dash_is_stdin_or_stdout() {
    assert_eq!(Folder::new().run(FOPT, &["-", "-o", "-"], PIPELINE).success(), optimize(PIPELINE, &[]));
}

#[test]
fn a_failed_run_keeps_the_old_output_and_leaves_no_litter() {
    let folder = Folder::with("main.ml", "let a = (");
    folder.write("out.ml", "kept");
    folder.fopt(&["main.ml", "-o", "out.ml"]).failure(1);
    assert_eq!(folder.read("out.ml"), "kept");
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 2);
}

#[test]
fn the_output_may_be_the_input_and_keeps_its_mode_and_links() {
    let folder = Folder::with("main.ml", PIPELINE);
    fs::set_permissions(folder.path("main.ml"), Permissions::from_mode(0o640)).unwrap();
    symlink("main.ml", folder.path("link.ml")).unwrap();
    assert_eq!(folder.fopt(&["main.ml", "-o", "link.ml"]).success(), "");
    assert_eq!(folder.read("main.ml"), optimize(PIPELINE, &[]));
    assert_eq!(fs::metadata(folder.path("main.ml")).unwrap().permissions().mode() & 0o777, 0o640);
    assert!(folder.path("link.ml").is_symlink());
}

#[test]
fn a_closed_pipe_ends_a_command_quietly() {
    let folder = Folder::with("main.ml", "let () = while true do print_endline \"y\" done");
    for arguments in [&["main.ml"][..], &["run", "main.ml"], &["passes"]] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = folder.command(FOPT, arguments).stdin(Stdio::null()).stdout(writer).output().unwrap();
        assert_eq!(Ran::from(output).failure(141), "");
    }
}

#[test]
fn an_interface_is_printed_unchanged() {
    let text = "(** Docs. *)\r\nval  f :\tint -> int";
    assert_eq!(Folder::with("main.mli", text).fopt(&["main.mli", "--semantics=eager"]).success(), text);
}

#[test]
fn a_sibling_interface_says_what_is_exported() {
    let folder = Folder::with("main.ml", "let hidden x = x + 1\nlet shown x = hidden x * 2");
    assert!(folder.fopt(&["main.ml"]).success().contains("hidden"));
    folder.write("main.mli", "val shown : int -> int");
    assert!(!folder.fopt(&["main.ml"]).success().contains("hidden"));
    folder.write("main.mli", "val shown : ->");
    assert!(folder.fopt(&["main.ml"]).failure(1).contains("main.mli:1:13"));
}

#[test]
fn deep_nesting_fits_in_a_limited_address_space() {
    let text = format!("let n = {}1{}", "(".repeat(15_000), ")".repeat(15_000));
    let limited = format!("ulimit -v {}; exec '{FOPT}' main.ml", 8 << 20);
    assert_eq!(Folder::with("main.ml", text).run("sh", &["-c", &limited], "").success(), "let n = 1\n");
}
