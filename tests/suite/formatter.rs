//! `kanon fmt`. The style and the grammar have their tests beside their code.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::Command;

use crate::support::Folder;

const UNTIDY: &str = "; One.\n(define a ()\ntrue\n)";
const TIDY: &str = "; One.\n(define a ()\n  true)\n";

#[test]
fn a_folder_is_checked_and_then_formatted() {
    let ours = ["d/a.eo", "d/b.test", "d/e/c.rare"];
    let folder = Folder::with(&[("d/tidy.eo", TIDY), ("d/other.smt2", UNTIDY)]);
    ours.iter().for_each(|name| folder.write(name, UNTIDY));
    let run = folder.kanon("fmt --check d");
    assert_eq!((run.code, run.stdout), (1, ours.map(|name| format!("{name}:3: not formatted\n")).concat()));
    assert_eq!(folder.read("d/a.eo"), UNTIDY);
    assert_eq!(folder.kanon("fmt d").code, 0);
    assert_eq!(ours.map(|name| folder.read(name)), [TIDY; 3]);
    assert_eq!(folder.read("d/other.smt2"), UNTIDY);
    assert_eq!(folder.kanon("fmt --check d").code, 0);
    assert_eq!(folder.kanon("fmt --check d/other.smt2").code, 1);
}

#[test]
fn a_file_that_cannot_be_formatted_is_left_alone() {
    let deep = "( ".repeat(100_000) + &")".repeat(100_000);
    for (text, message) in [
        (&b"(a  b)\n(c"[..], "bad.eo:2:1"),
        (b"(a  \xff)", "bad.eo is not text in UTF-8"),
        (deep.as_bytes(), "too deep to format"),
    ] {
        let folder = Folder::with(&[("good.eo", UNTIDY)]);
        folder.write("bad.eo", text);
        let run = folder.kanon("fmt bad.eo good.eo");
        assert!(run.code == 2 && run.stderr.contains(message), "{run:?}");
        assert_eq!(fs::read(folder.path("bad.eo")).unwrap(), text);
        assert_eq!(folder.read("good.eo"), TIDY);
    }
    for words in ["fmt absent.eo", "fmt .", "fmt /dev/zero"] {
        assert_eq!(Folder::with(&[]).kanon(words).code, 2);
    }
}

#[test]
fn links_and_permissions_are_kept() {
    let folder = Folder::with(&[("a.eo", UNTIDY), ("locked.eo", UNTIDY)]);
    symlink("a.eo", folder.path("link.eo")).unwrap();
    fs::set_permissions(folder.path("a.eo"), fs::Permissions::from_mode(0o640)).unwrap();
    fs::set_permissions(folder.path("locked.eo"), fs::Permissions::from_mode(0o444)).unwrap();
    assert_eq!([folder.kanon("fmt link.eo").code, folder.kanon("fmt locked.eo").code], [0, 2]);
    assert_eq!([folder.read("a.eo"), folder.read("locked.eo")], [TIDY, UNTIDY]);
    assert!(folder.path("link.eo").is_symlink());
    assert_eq!(folder.path("a.eo").metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn standard_input_goes_to_standard_output() {
    let folder = Folder::with(&[("a.eo", UNTIDY)]);
    let input = fs::File::open(folder.path("a.eo")).unwrap();
    let output = Command::new(env!("CARGO_BIN_EXE_kanon")).args(["fmt", "-"]).stdin(input).output().unwrap();
    assert_eq!(output.stdout, TIDY.as_bytes());
}

#[test]
fn what_moves_to_the_start_of_a_file_is_not_formatted_again() {
    for (text, formatted) in [
        (" \u{feff} a", "\u{feff}\u{feff} a\n"),
        ("\r\n(a |b\nc|)\r\n", "(a |b\nc|)\r\n"),
        ("(\na \"b\r\nc\")\n", "(a \"b\r\nc\")\n"),
        ("; |\r\n(a  b)\n", "; |\r\n(a b)\r\n"),
    ] {
        let folder = Folder::with(&[("a.eo", text)]);
        assert_eq!(folder.kanon("fmt a.eo").code, 0);
        assert_eq!(folder.read("a.eo"), formatted);
        assert_eq!(folder.kanon("fmt --check a.eo").code, 0, "{text:?}");
    }
}
