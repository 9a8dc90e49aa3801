//! Damaged input of any kind gets an answer or a report, never a panic. `.fuzz/` does this at length.

use atl::Model;

use crate::support::dice::for_all;
use crate::support::{files, project};

const PIECES: [&str; 30] = [
    "{",
    "}",
    "[",
    "]",
    "(",
    ")",
    ",",
    "\"",
    "=",
    "@",
    "-",
    "0",
    "é",
    "\n",
    "\r",
    "/*",
    "<",
    ">",
    "&",
    ";",
    " or ",
    " counter ",
    " step ",
    " assert ",
    " += ",
    " t(a) ",
    "\nsemantics routes\n",
    " template t(a) {",
    "\\",
    "1e400",
];

fn exercise(bytes: &[u8]) {
    let diagnostics = match Model::parse("examples/damaged", bytes) {
        Ok(model) => model.check(),
        Err(error) => error.diagnostics().to_vec(),
    };
    for diagnostic in diagnostics {
        assert!(diagnostic.to_string().contains(diagnostic.code()));
        assert!(
            diagnostic.code() == "limit" || !diagnostic.labels().is_empty(),
            "{diagnostic}"
        );
    }
    if let Ok(formatted) = atl::format(&String::from_utf8_lossy(bytes)) {
        assert_eq!(atl::format(&formatted).unwrap(), formatted);
    }
}

#[test]
fn damaged_files_get_located_reports() {
    let mut paths = files("examples", ".atl");
    paths.extend(files("tests/fixtures", ".xml"));
    paths.push(project("tests/fixtures/heist.dft"));
    let samples: Vec<Vec<u8>> = paths
        .iter()
        .map(|path| std::fs::read(path).unwrap())
        .collect();
    for_all(1500, |dice| {
        let mut bytes = dice.pick(&samples);
        for _ in 0..=dice.roll(4) {
            let start = (dice.roll(256) * 256 + dice.roll(256)) % (bytes.len() + 1);
            let end = (start + dice.pick(&[0, 1, 1, 5, 40])).min(bytes.len());
            let pieces: String = (0..dice.roll(3)).map(|_| dice.pick(&PIECES)).collect();
            bytes.splice(start..end, pieces.bytes());
        }
        exercise(&bytes);
    });
}
