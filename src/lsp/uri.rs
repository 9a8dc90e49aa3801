//! URIs and the paths that they name. Editors spell one file in several ways, such as `file:///c%3A/a.atl` and
//! `file:///C:/a.atl`, so URIs are compared by path, and given back as they were spelt.

use std::cmp::Ordering;
use std::fmt;
use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, percent_encode};
use serde::{Deserialize, Serialize, Serializer};

/// What is escaped in a path: the URL Standard's set, with `%` and `\`.
const ESCAPED: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'#')
    .add(b'%')
    .add(b'<')
    .add(b'>')
    .add(b'?')
    .add(b'\\')
    .add(b'`')
    .add(b'{')
    .add(b'}');

#[derive(Debug, Clone, Deserialize)]
#[serde(try_from = "String")]
pub(super) struct Uri {
    text: String,
    /// None for a document that is no file, such as `untitled:1`.
    file: Option<PathBuf>,
}

impl Uri {
    /// None unless the path is absolute.
    pub fn from_path(path: &Path) -> Option<Uri> {
        let text = if cfg!(windows) {
            windows_uri(path.to_str()?)?
        } else {
            unix_uri(path.as_os_str().as_encoded_bytes())?
        };
        Uri::try_from(text).ok()
    }

    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref()
    }

    /// A document that is no file goes by its URI.
    pub fn path(&self) -> &Path {
        self.file().unwrap_or(Path::new(&self.text))
    }

    pub fn to_protocol(&self) -> gen_lsp_types::Uri {
        gen_lsp_types::Uri(self.text.clone())
    }
}

impl TryFrom<String> for Uri {
    type Error = String;

    fn try_from(text: String) -> Result<Uri, String> {
        let Some(parts) = Parts::of(&text) else {
            return Err(format!("{text:?} is not a URI, since it has no scheme"));
        };
        let file = if cfg!(windows) {
            parts.windows_path().map(PathBuf::from)
        } else {
            parts.unix_path().and_then(path_from_bytes)
        };
        Ok(Uri { text, file })
    }
}

impl Ord for Uri {
    fn cmp(&self, other: &Uri) -> Ordering {
        self.path().as_os_str().cmp(other.path().as_os_str())
    }
}

impl PartialOrd for Uri {
    fn partial_cmp(&self, other: &Uri) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Uri {
    fn eq(&self, other: &Uri) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Uri {}

impl fmt::Display for Uri {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.text)
    }
}

impl Serialize for Uri {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.text)
    }
}

/// `scheme://host/path`, without a query or a fragment.
struct Parts<'a> {
    scheme: &'a str,
    /// Empty for this machine.
    host: &'a str,
    path: &'a str,
}

impl<'a> Parts<'a> {
    fn of(uri: &'a str) -> Option<Self> {
        let (scheme, rest) = uri.split_once(':')?;
        let is_scheme = scheme.starts_with(|c: char| c.is_ascii_alphabetic())
            && scheme
                .chars()
                .all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c));
        if !is_scheme {
            return None;
        }
        let rest = rest.split(['?', '#']).next()?;
        let (host, path) = match rest.strip_prefix("//") {
            Some(rest) => match rest.split_at(rest.find('/').unwrap_or(rest.len())) {
                (host, path) if host.eq_ignore_ascii_case("localhost") => ("", path),
                // `file://C:/a.atl` lacks a slash.
                (host, _) if is_drive(host) => ("", rest),
                host_and_path => host_and_path,
            },
            None => ("", rest),
        };
        Some(Parts { scheme, host, path })
    }

    fn is_file(&self) -> bool {
        self.scheme.eq_ignore_ascii_case("file")
    }

    /// The decoded steps of the path, without `.` and `..`. An editor calls a file that is not saved yet
    /// `untitled:/home/a.atl`. Under any other scheme the text is not the file's: `git:` has an older version.
    fn segments(&self) -> Option<Vec<Vec<u8>>> {
        let is_unsaved = self.scheme.eq_ignore_ascii_case("untitled") && self.path.starts_with('/');
        if !self.is_file() && !is_unsaved {
            return None;
        }
        let mut segments = Vec::new();
        for segment in self.path.split('/') {
            let segment: Vec<u8> = percent_decode_str(segment).collect();
            match &segment[..] {
                b"" | b"." => {}
                b".." => {
                    segments.pop();
                }
                _ => segments.push(segment),
            }
        }
        Some(segments)
    }

    fn unix_path(&self) -> Option<Vec<u8>> {
        if !self.host.is_empty() {
            return None;
        }
        let mut path = vec![b'/'];
        path.extend(self.segments()?.join(&b'/'));
        Some(path)
    }

    fn windows_path(&self) -> Option<String> {
        let path = String::from_utf8(self.segments()?.join(&b'\\')).ok()?;
        if !self.host.is_empty() {
            let host = percent_decode_str(self.host)
                .decode_utf8()
                .ok()?
                .to_lowercase();
            return self.is_file().then(|| format!(r"\\{host}\{path}"));
        }
        // `file:////server/share/a.atl`
        if self.is_file() && self.path.starts_with("//") {
            return Some(format!(r"\\{path}"));
        }
        let (drive, rest) = path.split_once('\\').unwrap_or((&path, ""));
        is_drive(drive).then(|| format!(r"{}\{rest}", drive.to_ascii_uppercase()))
    }
}

fn is_drive(text: &str) -> bool {
    matches!(text.as_bytes(), [letter, b':'] if letter.is_ascii_alphabetic())
}

#[cfg(unix)]
fn path_from_bytes(bytes: Vec<u8>) -> Option<PathBuf> {
    use std::os::unix::ffi::OsStringExt;

    Some(std::ffi::OsString::from_vec(bytes).into())
}

#[cfg(not(unix))]
fn path_from_bytes(bytes: Vec<u8>) -> Option<PathBuf> {
    String::from_utf8(bytes).ok().map(PathBuf::from)
}

fn unix_uri(path: &[u8]) -> Option<String> {
    path.starts_with(b"/")
        .then(|| format!("file://{}", percent_encode(path, ESCAPED)))
}

fn windows_uri(path: &str) -> Option<String> {
    let path = path.replace('\\', "/");
    // Canonical paths are verbatim ones, as in `\\?\C:\a.atl` and `\\?\UNC\server\share\a.atl`.
    let path = match path.strip_prefix("//?/UNC/") {
        Some(shared) => format!("//{shared}"),
        None => path.trim_start_matches("//?/").to_owned(),
    };
    let escaped = percent_encode(path.as_bytes(), ESCAPED);
    if path.starts_with("//") {
        return Some(format!("file:{escaped}"));
    }
    let (drive, _) = path.split_once('/')?;
    is_drive(drive).then(|| format!("file:///{escaped}"))
}

#[cfg(test)]
mod tests {
    use super::{Parts, Uri, unix_uri, windows_uri};

    fn unix_path(uri: &str) -> Option<Vec<u8>> {
        Parts::of(uri).unwrap().unix_path()
    }

    fn windows_path(uri: &str) -> Option<String> {
        Parts::of(uri).unwrap().windows_path()
    }

    fn uri(text: &str) -> Uri {
        Uri::try_from(text.to_owned()).unwrap()
    }

    #[test]
    fn a_unix_path_has_many_spellings() {
        for spelling in [
            "file:///m/a%20%C3%A9.atl",
            "file:///%6d/a é.atl",
            "FILE://localhost/m/a%20%c3%a9.atl",
            "file:/m/./other/../a é.atl#top",
            "untitled:/m/a é.atl",
        ] {
            assert_eq!(
                unix_path(spelling).unwrap(),
                "/m/a é.atl".as_bytes(),
                "{spelling}"
            );
        }
    }

    #[test]
    fn every_byte_of_a_unix_path_survives() {
        for byte in 1..=u8::MAX {
            let path = [b'/', b'a', byte, b'4', b'1'];
            assert_eq!(unix_path(&unix_uri(&path).unwrap()).unwrap(), path);
        }
        assert_eq!(
            unix_uri("/a b/#é.atl".as_bytes()).unwrap(),
            "file:///a%20b/%23%C3%A9.atl"
        );
    }

    #[test]
    fn a_drive_has_many_spellings() {
        for spelling in [
            "file:///C:/m/a%20b.atl",
            "file:///c%3A/m/a%20b.atl",
            "file://c:/m/a b.atl",
            "file:c:/m/a b.atl",
        ] {
            assert_eq!(
                windows_path(spelling).unwrap(),
                r"C:\m\a b.atl",
                "{spelling}"
            );
        }
        assert_eq!(windows_path("file:///c%3A").unwrap(), r"C:\");
        for path in [r"C:\m\a b.atl", r"\\?\C:\m\a b.atl"] {
            assert_eq!(windows_uri(path).unwrap(), "file:///C:/m/a%20b.atl");
        }
    }

    #[test]
    fn a_host_is_a_windows_share() {
        for spelling in ["file://Server/share/a.atl", "file:////server/share/a.atl"] {
            assert_eq!(windows_path(spelling).unwrap(), r"\\server\share\a.atl");
        }
        for path in [r"\\server\share\a.atl", r"\\?\UNC\server\share\a.atl"] {
            assert_eq!(windows_uri(path).unwrap(), "file://server/share/a.atl");
        }
    }

    #[test]
    fn some_documents_are_no_files() {
        for text in [
            "untitled:1",
            "ssh://server/a.atl",
            "git:/m/a.atl?ref=HEAD",
            "git:/c%3A/a.atl",
        ] {
            assert_eq!(unix_path(text), None);
            assert_eq!(windows_path(text), None);
            assert_eq!(uri(text).path().to_str(), Some(text));
        }
        assert_eq!(unix_path("file://server/a.atl"), None);
        assert_eq!(windows_path("file:///a.atl"), None);
    }

    #[test]
    fn relative_paths_and_uris_do_not_mix() {
        assert_eq!(unix_uri(b"untitled:1"), None);
        assert_eq!(windows_uri(r"m\a.atl"), None);
        assert!(Uri::try_from("m/a:b.atl".to_owned()).is_err());
    }

    #[test]
    fn two_spellings_are_equal_and_each_is_kept() {
        let escaped = uri("file:///C%3A/a%2Bb.atl");
        assert_eq!(escaped, uri("file:///C:/a+b.atl"));
        assert_ne!(escaped, uri("file:///C:/a%20b.atl"));
        assert_eq!(escaped.to_string(), "file:///C%3A/a%2Bb.atl");
    }
}
