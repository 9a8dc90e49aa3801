//! Gives a file new content, and changes nothing else about it.
//!
//! The content goes to a draft beside the file, which then takes the file's place in one step. That makes a new file,
//! so where the draft cannot pass for the old one, as with hard links or another user's file, the old one is
//! overwritten instead. The draft stays until that is done, so that even a crash leaves a whole copy.

use std::collections::BTreeMap;
use std::fs::{self, File, Metadata};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;

use tempfile::NamedTempFile;

use super::signals::deferred;
use super::write_problem;
use crate::diagnostic::Diagnostic;

/// Changes the file only once all of `bytes` are safely beside it. Its links, owner and permissions stay as they are.
pub(crate) fn write_atomically(path: &Path, bytes: &[u8]) -> Result<(), Diagnostic> {
    write(path, bytes).map_err(|error| write_problem(path, &error))
}

fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    match fs::metadata(&target) {
        Ok(existing) if existing.is_file() => deferred(|| replace(&target, &existing, bytes)),
        // A device or a pipe has no content to lose.
        Ok(_) => fs::write(&target, bytes),
        // A link to a file that is yet to be made must stay a link.
        Err(_) if target.is_symlink() => fs::write(&target, bytes),
        Err(_) => deferred(|| create(&target, bytes)),
    }
}

fn create(target: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut draft = draft_beside(target)?;
    fill(&mut draft, bytes)?;
    put_in_place(draft, target)
}

fn replace(target: &Path, existing: &Metadata, bytes: &[u8]) -> io::Result<()> {
    if existing.permissions().readonly() {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    let mut draft = draft_beside(target)?;
    // Permissions come before content, so that a private file is never open to others.
    let has_same_owner = copy_owner(existing, draft.as_file()).is_ok();
    draft.as_file().set_permissions(existing.permissions())?;
    fill(&mut draft, bytes)?;
    let can_pass_for_it = has_same_owner
        && !has_other_names(existing)
        && extended_attributes(draft.path()) == extended_attributes(target);
    if can_pass_for_it {
        put_in_place(draft, target)
    } else {
        overwrite(target, bytes, draft)
    }
}

fn draft_beside(target: &Path) -> io::Result<NamedTempFile> {
    let folder = match target.parent() {
        Some(folder) if !folder.as_os_str().is_empty() => folder,
        _ => Path::new("."),
    };
    tempfile::Builder::new()
        .prefix(".atl-")
        .make_in(folder, |path| File::create_new(path))
}

fn fill(draft: &mut NamedTempFile, bytes: &[u8]) -> io::Result<()> {
    draft.write_all(bytes)?;
    draft.as_file().sync_all()
}

fn put_in_place(draft: NamedTempFile, target: &Path) -> io::Result<()> {
    draft.persist(target)?;
    Ok(())
}

fn overwrite(target: &Path, bytes: &[u8], draft: NamedTempFile) -> io::Result<()> {
    let mut file = File::options().write(true).open(target)?;
    // The file grows first, so that a full disk is met while the old content is whole.
    let old_length = file.seek(SeekFrom::End(0))?;
    let growth = bytes.get(old_length as usize..).unwrap_or_default();
    if let Err(error) = file.write_all(growth).and_then(|()| file.sync_all()) {
        file.set_len(old_length)?;
        return Err(error);
    }
    let Err(error) = write_from_start(&mut file, bytes) else {
        return Ok(());
    };
    let (_, kept) = draft.keep()?;
    Err(io::Error::other(format!(
        "it may be damaged ({}), but {} has its new content",
        error.kind(),
        kept.display()
    )))
}

fn write_from_start(file: &mut File, bytes: &[u8]) -> io::Result<()> {
    file.rewind()?;
    file.write_all(bytes)?;
    file.set_len(bytes.len() as u64)?;
    file.sync_all()
}

#[cfg(unix)]
fn copy_owner(existing: &Metadata, draft: &File) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};

    let own = draft.metadata()?;
    if own.uid() == existing.uid() && own.gid() == existing.gid() {
        return Ok(());
    }
    fchown(draft, Some(existing.uid()), Some(existing.gid()))
}

/// The standard library can set an owner only on Unix.
#[cfg(not(unix))]
fn copy_owner(_: &Metadata, _: &File) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

#[cfg(unix)]
fn has_other_names(existing: &Metadata) -> bool {
    std::os::unix::fs::MetadataExt::nlink(existing) > 1
}

/// The standard library can count links only on Unix, so elsewhere any file may have them.
#[cfg(not(unix))]
fn has_other_names(_: &Metadata) -> bool {
    true
}

/// Each attribute's value, by its name. Access control lists are among them.
#[cfg(target_os = "linux")]
fn extended_attributes(path: &Path) -> BTreeMap<Vec<u8>, Vec<u8>> {
    // Linux allows no longer list, and no longer value.
    const LONGEST: usize = 1 << 16;

    let mut names = vec![0_u8; LONGEST];
    let length = rustix::fs::listxattr(path, &mut names[..]).unwrap_or(0);
    let mut attributes = BTreeMap::new();
    for name in names[..length].split(|&byte| byte == 0) {
        if name.is_empty() {
            continue;
        }
        let mut value = vec![0_u8; LONGEST];
        let length = rustix::fs::getxattr(path, name, &mut value[..]).unwrap_or(0);
        attributes.insert(name.to_vec(), value[..length].to_vec());
    }
    attributes
}

#[cfg(not(target_os = "linux"))]
fn extended_attributes(_: &Path) -> BTreeMap<Vec<u8>, Vec<u8>> {
    BTreeMap::new()
}
