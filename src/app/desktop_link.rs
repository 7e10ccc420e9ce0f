//! The app's view of the desktop service.

#[cfg(not(target_os = "linux"))]
pub(super) use elsewhere::DesktopLink;
#[cfg(target_os = "linux")]
pub(super) use linux::DesktopLink;

#[cfg(target_os = "linux")]
mod linux {
    use std::time::Duration;

    use anyhow::Result;

    use crate::app::status::Desktop;
    use crate::desktop::control;
    use crate::desktop::program::{self, Report, Watch};

    pub struct DesktopLink {
        watch: Option<Watch>,
        last: Report,
    }

    impl DesktopLink {
        /// # Safety
        ///
        /// The process has no other thread yet.
        pub unsafe fn start() -> Self {
            // SAFETY: as the caller promises.
            unsafe { program::mark_own_sound() };
            match Watch::start() {
                Ok(watch) => {
                    let first = watch.reports.recv_timeout(Duration::from_secs(5));
                    Self {
                        last: first.unwrap_or(Err("PipeWire does not answer".to_owned())),
                        watch: Some(watch),
                    }
                }
                Err(error) => Self { watch: None, last: Err(format!("{error:#}")) },
            }
        }

        /// All but what the stored settings say.
        pub fn look(&mut self) -> Option<Desktop> {
            if let Some(report) =
                self.watch.as_ref().and_then(|watch| watch.reports.try_iter().last())
            {
                self.last = report;
            }
            Some(Desktop {
                is_on: program::is_running(),
                missing: self.last.clone().err(),
                in_use: self.last.as_ref().ok().and_then(|listing| listing.in_use().cloned()),
                ..Desktop::default()
            })
        }

        /// Gives what else the user should know.
        pub fn turn(&self, is_on: bool) -> Result<Option<String>> {
            if !is_on {
                return control::off().map(|_| None);
            }
            Ok(control::on()?.removed_sink.map(|path| {
                format!("Removed {}, which All sound takes the place of. Choose a real output in your sound settings.", path.display())
            }))
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod elsewhere {
    use crate::app::status::Desktop;

    pub struct DesktopLink;

    impl DesktopLink {
        pub unsafe fn start() -> Self {
            Self
        }

        pub fn look(&mut self) -> Option<Desktop> {
            None
        }

        pub fn turn(&self, _: bool) -> anyhow::Result<Option<String>> {
            anyhow::bail!("the desktop service is for Linux")
        }
    }
}
