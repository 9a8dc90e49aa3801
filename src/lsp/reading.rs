//! Notes which files a model was made from, so that a change on disk is found even if no editor reports it.

use std::cell::RefCell;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::path::{Path, PathBuf};

use crate::check::Files;

/// The identity and content hash of a path when it was read.
#[derive(PartialEq, Eq)]
pub(super) struct Reading {
    path: PathBuf,
    identity: PathBuf,
    /// None if it could not be read. A time of change would not do, since two writes can share one.
    digest: Option<u64>,
}

impl Reading {
    fn new(files: &dyn Files, path: &Path, content: &io::Result<Vec<u8>>) -> Reading {
        Reading {
            path: path.to_owned(),
            identity: files.identify(path),
            digest: content.as_deref().ok().map(digest),
        }
    }

    /// Whether the file is unchanged.
    pub fn is_current(&self, files: &dyn Files) -> bool {
        *self == Reading::new(files, &self.path, &files.read(&self.path))
    }
}

fn digest(bytes: &[u8]) -> u64 {
    let mut hasher = DefaultHasher::new();
    bytes.hash(&mut hasher);
    hasher.finish()
}

/// Reads from `files`, and notes each reading.
pub(super) struct Recorder<'a> {
    pub files: &'a dyn Files,
    pub readings: RefCell<Vec<Reading>>,
}

impl Files for Recorder<'_> {
    fn identify(&self, path: &Path) -> PathBuf {
        self.files.identify(path)
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let content = self.files.read(path);
        self.readings
            .borrow_mut()
            .push(Reading::new(self.files, path, &content));
        content
    }

    fn make_room(&self, bytes: u64) -> io::Result<()> {
        self.files.make_room(bytes)
    }
}
