//! Finds the output that this process plays on, and follows it.

use std::time::{Duration, Instant};

use super::listing::{Listed, Listing};
use super::program::{self, Watch, protocol};
use crate::settings::Output;

const FIRST_REPORT: Duration = Duration::from_secs(5);
/// A stream that has not shown by then does not go through PipeWire.
const STREAM_SHOWS: Duration = Duration::from_secs(1);

pub struct OwnOutput {
    watch: Option<Watch>,
    /// Tells the service of a listening test, and ends with this process.
    listening_test: Option<Watch>,
    /// The outputs, or why there are none.
    pub report: Result<Listing, String>,
}

impl OwnOutput {
    /// Call before any audio device is opened.
    ///
    /// # Safety
    ///
    /// The process has no other thread yet.
    pub unsafe fn start() -> Self {
        // SAFETY: as the caller promises.
        unsafe { program::mark_own_sound() };
        let watch = Watch::start(protocol::WATCH);
        let report = match &watch {
            Ok(watch) => watch
                .reports
                .recv_timeout(FIRST_REPORT)
                .unwrap_or(Err("PipeWire does not answer".to_owned())),
            Err(error) => Err(format!("{error:#}")),
        };
        Self { watch: watch.ok(), listening_test: None, report }
    }

    pub fn refresh(&mut self) {
        if let Some(report) = self.watch.as_ref().and_then(|watch| watch.reports.try_iter().last())
        {
            self.report = report;
        }
        self.listening_test.iter().for_each(|watch| watch.reports.try_iter().for_each(drop));
    }

    /// Waits a moment for this process's stream to show, or to go.
    pub fn await_stream(&mut self, is_open: bool) {
        let deadline = Instant::now() + STREAM_SHOWS;
        self.refresh();
        while self.report.is_ok() && self.played_on().is_some() != is_open {
            let left = deadline.saturating_duration_since(Instant::now());
            match self.watch.as_ref().map(|watch| watch.reports.recv_timeout(left)) {
                Some(Ok(report)) => self.report = report,
                _ => return,
            }
        }
    }

    fn played_on(&self) -> Option<(&Listed, bool)> {
        self.report.as_ref().ok()?.0.iter().find_map(|listed| {
            let own = listed.own_streams.iter().find(|own| own.process == std::process::id())?;
            Some((listed, own.is_processed))
        })
    }

    /// The output that this process plays on, or else the one in use.
    pub fn output(&self) -> Option<&Output> {
        let played_on = self.played_on().map(|(listed, _)| &listed.output);
        played_on.or(self.report.as_ref().ok()?.in_use())
    }

    /// Whether the service processes this process's sound.
    pub fn is_processed(&self) -> bool {
        self.played_on().is_some_and(|(_, is_processed)| is_processed)
    }

    /// While it is on, the service plays both sides of that output alike.
    pub fn set_listening_test(&mut self, is_on: bool) -> anyhow::Result<()> {
        if !is_on || !self.is_processed() {
            self.listening_test = None;
        } else if self.listening_test.is_none() {
            anyhow::ensure!(
                program::is_running(),
                "the service has ended and left its balance in force, which would mislead the \
                 listening test: run `evenkeel desktop on` or `evenkeel desktop off`"
            );
            let watch = Watch::start(protocol::LISTENING_TEST)?;
            let _ = watch.reports.recv_timeout(FIRST_REPORT);
            self.listening_test = Some(watch);
        }
        Ok(())
    }
}
