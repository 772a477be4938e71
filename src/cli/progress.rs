//! A bar for one long check, on a terminal only.

use std::io::IsTerminal;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::trusted::meter::Meter;

/// A check that is over by now shows nothing.
const DELAY: Duration = Duration::from_millis(700);

/// Shows how much of the proof has been read or checked, until it is dropped.
pub(super) struct Progress(Option<ProgressBar>);

impl Progress {
    pub(super) fn of(meter: Arc<Meter>, path: &Path) -> Progress {
        if !std::io::stderr().is_terminal() {
            return Progress(None);
        }
        let length = path.metadata().ok().filter(|metadata| metadata.is_file()).map(|metadata| metadata.len());
        let bar = ProgressBar::with_draw_target(None, ProgressDrawTarget::stderr());
        let shown = bar.clone();
        let _ = std::thread::Builder::new().spawn(move || {
            std::thread::sleep(DELAY);
            while !shown.is_finished() {
                let (template, (done, total)) = match (meter.checked(), meter.read(), length) {
                    (Some(checked), ..) => ("{wide_bar} {percent}% checked, {elapsed}", checked),
                    (None, read, Some(length)) if read < length => {
                        ("{wide_bar} {bytes}/{total_bytes} read, {elapsed}", (read, length))
                    }
                    (None, read, _) => ("{spinner} {bytes} read, checking, {elapsed}", (read, read)),
                };
                ProgressStyle::with_template(template).into_iter().for_each(|style| shown.set_style(style));
                shown.update(|state| {
                    state.set_len(total);
                    state.set_pos(done);
                });
                std::thread::sleep(Duration::from_millis(100));
            }
        });
        Progress(Some(bar))
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.iter().for_each(ProgressBar::finish_and_clear);
    }
}
