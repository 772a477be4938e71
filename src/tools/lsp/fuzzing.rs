//! The entry of the fuzz target for documents. It does on one thread what the server and its checker do.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::check::Checks;
use super::document::Document;
use super::findings::{Finding, diagnostics};
use super::library::{File, Library};
use super::text::Encoding::Utf16;
use super::worker::Job;
use super::{complete, navigate};
use crate::tools::fuzzing::options;
use crate::trusted::eunoia::Source;

/// It lasts from one input to the next, since a new document loads its whole signature.
#[derive(Default)]
struct Editor {
    library: Library,
    documents: FxHashMap<Source, Document>,
    checks: Checks,
}

thread_local! {
    static EDITOR: RefCell<Editor> = RefCell::default();
}

impl Editor {
    /// Takes a new version of a file, and checks it.
    fn take(&mut self, source: &Source, text: String) -> (Arc<File>, Vec<Finding>) {
        let Editor { library, documents, checks } = self;
        let file = Arc::new(File::new(source.clone(), text.clone(), library.open.get(source).map(Arc::as_ref)));
        let spans = |file: &File| Vec::from_iter(file.commands.iter().map(|command| command.root().span()));
        assert_eq!(spans(&file), spans(&File::new(source.clone(), text, None)), "an edit leaves other commands");
        library.open.insert(source.clone(), file.clone());
        match documents.get_mut(source) {
            Some(document) if document.fits(&file) => document.edit(file.clone(), library),
            _ => _ = documents.insert(source.clone(), Document::new(file.clone(), &options(), library)),
        }
        (file, checks.run(&Job::new(&documents[source], library)))
    }
}

/// Opens a text, edits it to be the one after the byte 0xff, and asks about it. The first byte picks the language.
pub fn document(bytes: &[u8]) {
    let Some((choice, bytes)) = bytes.split_first() else { return };
    // In a bundled file, every include names a bundled file too.
    let source = Source::Bundled(["x.eo", "x.test", "x.rare"][usize::from(choice % 3)].into());
    let mut texts = bytes.splitn(2, |&byte| byte == 0xff).map(|text| String::from_utf8_lossy(text).into_owned());
    let old = texts.next().unwrap_or_default();
    let new = texts.next().unwrap_or_else(|| old.clone());
    EDITOR.with_borrow_mut(|editor| {
        let (_, before) = editor.take(&source, old);
        let (file, after) = editor.take(&source, new.clone());
        let (document, library) = (&editor.documents[&source], &mut editor.library);
        drop(diagnostics(&file, before.iter().chain(&after), Utf16));
        for entry in navigate::outline(&file) {
            assert!(file.text.range(entry.whole, Utf16).start <= file.text.range(entry.span, Utf16).start);
        }
        let offsets = new.char_indices().map(|(offset, _)| offset).step_by(1 + new.len() / 8);
        for offset in offsets.chain([new.len()]) {
            drop((navigate::hover(document, offset, &[]), navigate::definition(document, offset)));
            drop(complete::complete(document, offset, &[], Utf16));
            drop(navigate::references(document, offset, true, Vec::new(), library));
        }
    });
}
