//! Runs the examples in the README and the manual.
//!
//! A block opened with `file=NAME` is saved under that name. In a `console` block, each `$ ` line is run by the
//! shell, beside a copy of `samples`, and must print what follows it. `FOPT_UPDATE_DOCS=1` rewrites those outputs.

use std::path::Path;

use crate::support::{FOPT, Folder, project_files, project_path};

const FENCE: &str = "```";

#[test]
fn the_examples_print_what_the_pages_show() {
    let (mut commands, mut differences) = (0, String::new());
    for path in [project_path("README.md")].into_iter().chain(project_files("docs", "md")) {
        let page = std::fs::read_to_string(&path).expect("the page can be read");
        let fresh = refreshed(&page, &mut commands);
        if fresh != page && std::env::var_os("FOPT_UPDATE_DOCS").is_some() {
            std::fs::write(&path, fresh).expect("the page can be written");
        } else if fresh != page {
            let diff = similar::TextDiff::from_lines(&page, &fresh);
            differences += &diff.unified_diff().header(&path.to_string_lossy(), "what it prints").to_string();
        }
    }
    assert!(commands > 0, "no example was found");
    assert!(differences.is_empty(), "{differences}\nIf the new output is right, run again with FOPT_UPDATE_DOCS=1.");
}

/// The page, with the outputs that its commands give now.
fn refreshed(page: &str, commands: &mut usize) -> String {
    let folder = Folder::new();
    folder.run("cp", &["-R", &project_path("samples").to_string_lossy(), "."], "").success();
    let mut fresh = String::new();
    let mut lines = page.split_inclusive('\n');
    while let Some(line) = lines.next() {
        fresh += line;
        let Some(opening) = line.trim_end().strip_prefix(FENCE) else { continue };
        let mut block: String = lines.by_ref().take_while(|line| line.trim_end() != FENCE).collect();
        if let Some((_, name)) = opening.split_once(" file=") {
            folder.write(name, &block);
        } else if opening == "console" {
            let typed = block.lines().filter_map(|line| line.strip_prefix("$ ")).inspect(|_| *commands += 1);
            block = typed.map(|command| format!("$ {command}\n{}", output_of(command, &folder))).collect();
        }
        fresh += &format!("{block}{FENCE}\n");
    }
    fresh
}

fn output_of(command: &str, folder: &Folder) -> String {
    assert!(!command.starts_with("cargo "), "put `{command}` in an `sh` block, which is not run");
    let binaries = Path::new(FOPT).parent().expect("the binary is in a folder").display();
    let output = folder.run("sh", &["-c", &format!("PATH='{binaries}':$PATH; exec 2>&1; {command}")], "").stdout;
    output.lines().flat_map(|line| [line.trim_end(), "\n"]).collect()
}
