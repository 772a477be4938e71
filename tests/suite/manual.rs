//! The manual: the primer's examples, and the links between pages.

use std::path::{Path, PathBuf};

use crate::support::{Folder, project_file, run};

fn files_in(folder: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    entries.map(|entry| entry.unwrap().path()).collect()
}

/// The words of a command line. What is between single quotes is one word.
fn words(line: &str) -> Vec<&str> {
    let mut words = Vec::new();
    for (index, piece) in line.split('\'').enumerate() {
        if index % 2 == 1 {
            words.push(piece);
        } else {
            words.extend(piece.split_whitespace());
        }
    }
    words
}

/// The text of each fenced block of this language.
fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    let fence = format!("```{language}\n");
    page.split(fence.as_str()).skip(1).map(|rest| rest.split("```").next().unwrap()).collect()
}

/// The primer shows the example's files and no others, and each command prints just what it shows.
#[test]
fn the_primer_is_true() {
    let primer = project_file("docs/eunoia.md");
    let listings = blocks(&primer, "lisp");
    let files = files_in("examples/primer");
    assert_eq!(listings.len(), files.len());
    let folder = Folder::with(&[]);
    for file in files {
        let text = std::fs::read_to_string(&file).unwrap();
        assert!(listings.contains(&text.as_str()), "{file:?}");
        folder.write(file.file_name().unwrap().to_str().unwrap(), text);
    }
    let mut commands = 0;
    for block in blocks(&primer, "console") {
        for example in block.split("$ kanon ").skip(1) {
            let (line, shown) = example.split_once('\n').unwrap();
            let output = run(folder.command("").args(words(line)));
            assert_eq!(format!("{}{}", output.stderr, output.stdout), shown, "{line}");
            commands += 1;
        }
    }
    assert!(commands >= 15);
}

/// What a link calls this heading.
fn anchor(heading: &str) -> String {
    let title = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
    title.chars().filter(|letter| letter.is_alphanumeric() || matches!(letter, '-' | '_')).collect()
}

#[test]
fn each_link_leads_to_a_file_and_a_heading() {
    let mut pages = files_in("docs");
    pages.retain(|path| path.extension().is_some_and(|extension| extension == "md"));
    pages.push(Path::new(env!("CARGO_MANIFEST_DIR")).join("README.md"));
    for page in pages {
        let text = std::fs::read_to_string(&page).unwrap();
        for rest in text.split("](").skip(1) {
            let link = rest.split(')').next().unwrap();
            if link.contains("://") {
                continue;
            }
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.parent().unwrap().join(file) };
            assert!(target.exists(), "{page:?} links to {link}");
            if !heading.is_empty() {
                let linked = std::fs::read_to_string(&target).unwrap();
                let found = linked.lines().any(|line| line.starts_with('#') && anchor(line) == heading);
                assert!(found, "{page:?} links to {link}");
            }
        }
    }
}
