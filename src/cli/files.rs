//! Reads the input and writes the result.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use super::Failure;
use crate::pipeline;
use crate::source::{SIZE_LIMIT, Source};

const STANDARD_STREAM: &str = "-";

/// The bytes of a file or of stdin, which must be within the size limit.
pub fn read(path: &Path) -> Result<Vec<u8>, Failure> {
    let read_all = |reader: &mut dyn Read| {
        let mut bytes = Vec::new();
        if reader.take(SIZE_LIMIT as u64 + 1).read_to_end(&mut bytes)? > SIZE_LIMIT {
            return Err(io::Error::other(format!("it is over the size limit of {} MiB", SIZE_LIMIT >> 20)));
        }
        Ok(bytes)
    };
    let bytes = if path.as_os_str() == STANDARD_STREAM {
        read_all(&mut io::stdin())
    } else {
        File::open(path).and_then(|mut file| read_all(&mut file))
    };
    bytes.map_err(|error| Failure::Io(format!("cannot read {}", path.display()), error))
}

pub fn load(path: &Path) -> Result<Source, Failure> {
    let name = if path.as_os_str() == STANDARD_STREAM { "stdin".into() } else { path.to_string_lossy() };
    pipeline::decode(&name, &read(path)?).map_err(|error| Failure::Rejected(Source::new(&name, ""), vec![error]))
}

/// The `.mli` file beside an `.ml` file, if there is one.
pub fn sibling_interface(path: &Path) -> Result<Option<Source>, Failure> {
    let sibling = path.with_extension("mli");
    let is_there = path.extension().is_some_and(|extension| extension == "ml") && sibling.is_file();
    is_there.then(|| load(&sibling)).transpose()
}

/// Writes to a file, or else to stdout.
pub fn write(path: Option<&Path>, bytes: &[u8]) -> Result<(), Failure> {
    match path.filter(|path| path.as_os_str() != STANDARD_STREAM) {
        Some(path) => {
            replace(path, bytes).map_err(|error| Failure::Io(format!("cannot write {}", path.display()), error))
        }
        None => {
            let mut stdout = io::stdout().lock();
            stdout.write_all(bytes).and_then(|()| stdout.flush()).map_err(Failure::of_stdout)
        }
    }
}

/// Replaces a file all at once, and keeps its permissions and any symbolic link to it.
fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    let is_dangling_link = existing.is_none() && path.is_symlink();
    if is_dangling_link || existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        // A device or a pipe has no content to lose, and must not be renamed over.
        return fs::write(path, bytes);
    }
    if existing.is_some() {
        // A rename would succeed even where the user may not write the file.
        File::options().write(true).open(path)?;
    }
    let target = if existing.is_some() { fs::canonicalize(path)? } else { std::path::absolute(path)? };
    let folder = target.parent().unwrap_or(&target);
    let mut scratch = tempfile::Builder::new().prefix(".fopt").make_in(folder, |path| File::create_new(path))?;
    if let Some(metadata) = existing {
        scratch.as_file().set_permissions(metadata.permissions())?;
    }
    scratch.as_file_mut().write_all(bytes)?;
    scratch.persist(target).map(drop).map_err(|failed| failed.error)
}
