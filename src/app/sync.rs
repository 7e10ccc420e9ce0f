//! Keeps the running app and the settings file in agreement.

use std::sync::atomic::Ordering::Relaxed;

use anyhow::Result;

use super::live::Live;
use super::settings::SettingsFile;
use crate::editor::Host;
use crate::params::{PARAMS, Values};
use crate::state::Document;
use crate::text::log;

pub(super) struct SettingsSync {
    file: SettingsFile,
    /// The settings as the app and the file last agreed on them.
    agreed: Document,
}

impl SettingsSync {
    /// Makes a change to the stored settings, and gives them to the app.
    pub fn start(live: &Live, change: impl FnOnce(&mut Document) -> Result<()>) -> Result<Self> {
        let mut file = SettingsFile::of_user()?;
        let agreed = file.update(change, tell_the_sink)?;
        let values = agreed.over(Values::default());
        for (param, value) in PARAMS.iter().zip(&live.values) {
            value.store(values[param.id], Relaxed);
        }
        live.shared.load(agreed.clone());
        live.change_status(|status| status.problem = file.message.take());
        Ok(Self { file, agreed })
    }

    /// What was changed in the app goes to the file, and all else comes from it.
    pub fn agree(&mut self, live: &Live) {
        let (values, curves, window) = (live.values(), live.shared.curves(), live.shared.window());
        let (agreed_values, curves_changed) =
            (self.agreed.over(Values::default()), curves != self.agreed.curves());
        if values == agreed_values
            && !curves_changed
            && window == self.agreed.window()
            && !self.file.has_changed()
        {
            return;
        }
        let change = |document: &mut Document| {
            for param in PARAMS.iter().filter(|param| values[param.id] != agreed_values[param.id]) {
                document.set_value(param.id, values[param.id]);
            }
            if curves_changed {
                document.set_curves(curves.clone());
            }
            window.into_iter().for_each(|size| document.set_window(size));
            Ok(())
        };
        self.agreed = match self.file.update(change, tell_the_sink) {
            Ok(merged) => merged,
            Err(error) => {
                let problem = format!("{error:#}");
                return live.change_status(|status| {
                    if status.problem.replace(problem.clone()).as_ref() != Some(&problem) {
                        log(&problem);
                    }
                });
            }
        };
        if let Some(message) = self.file.message.take() {
            live.change_status(|status| status.problem = Some(message));
        }
        // An edit that was made in the meantime stays, for the next round.
        let merged = self.agreed.over(Values::default());
        for (param, value) in PARAMS.iter().zip(&live.values) {
            let _ = value.compare_exchange(values[param.id], merged[param.id], Relaxed, Relaxed);
        }
        if self.agreed.curves() != curves && live.shared.curves() == curves {
            live.shared.set_curves(self.agreed.curves());
        }
    }
}

fn tell_the_sink(_settings: &Document) -> Result<()> {
    #[cfg(target_os = "linux")]
    if super::pipewire::is_installed() {
        super::pipewire::follow(_settings)?;
    }
    Ok(())
}
