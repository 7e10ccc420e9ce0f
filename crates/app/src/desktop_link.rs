//! The app's view of the desktop service.

#[cfg(target_os = "linux")]
pub(super) use linux::DesktopLink;
#[cfg(not(target_os = "linux"))]
pub(super) use unsupported::DesktopLink;

#[cfg(target_os = "linux")]
mod linux {
    use anyhow::Result;
    use evenkeel_desktop::own_output::OwnOutput;
    use evenkeel_desktop::settings::OutputId;
    use evenkeel_desktop::{control, program};

    use crate::audio::Audio;
    use crate::status::Desktop;

    pub struct DesktopLink(OwnOutput);

    impl DesktopLink {
        /// # Safety
        ///
        /// The process has no other thread yet.
        pub unsafe fn start() -> Self {
            // SAFETY: as the caller promises.
            Self(unsafe { OwnOutput::start() })
        }

        /// The service's status, without the fields that come from the stored settings.
        pub fn status(&mut self) -> Option<Desktop> {
            self.0.refresh();
            Some(Desktop {
                is_on: program::is_running(),
                missing: self.0.report.as_ref().err().cloned(),
                in_use: self.0.output().cloned(),
                ..Desktop::default()
            })
        }

        /// Waits briefly for a newly opened stream to appear in PipeWire.
        pub fn await_stream(&mut self, audio: &Audio) {
            if audio.has_device() {
                self.0.await_stream(true);
            }
        }

        /// Waits briefly for a closed stream to disappear.
        pub fn await_no_stream(&mut self) {
            self.0.await_stream(false);
        }

        /// The output that the app plays on, or else the one in use.
        pub fn output(&mut self) -> Option<OutputId> {
            self.0.refresh();
            Some(self.0.output()?.id.clone())
        }

        /// Whether the service processes the app's sound.
        pub fn is_processed(&self) -> bool {
            self.0.is_processed()
        }

        pub fn set_listening_test(&mut self, is_on: bool) -> Result<()> {
            self.0.set_listening_test(is_on)
        }

        /// Returns a note for the user, if there is one.
        pub fn set_enabled(&self, is_on: bool) -> Result<Option<String>> {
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
mod unsupported {
    use anyhow::Result;
    use evenkeel_desktop::settings::OutputId;

    use crate::audio::Audio;
    use crate::status::Desktop;

    pub struct DesktopLink;

    impl DesktopLink {
        pub unsafe fn start() -> Self {
            Self
        }

        pub fn status(&mut self) -> Option<Desktop> {
            None
        }

        pub fn await_stream(&mut self, _: &Audio) {}

        pub fn await_no_stream(&mut self) {}

        pub fn output(&mut self) -> Option<OutputId> {
            None
        }

        pub fn is_processed(&self) -> bool {
            false
        }

        pub fn set_listening_test(&mut self, _: bool) -> Result<()> {
            Ok(())
        }

        pub fn set_enabled(&self, _: bool) -> Result<Option<String>> {
            anyhow::bail!("the desktop service is for Linux")
        }
    }
}
