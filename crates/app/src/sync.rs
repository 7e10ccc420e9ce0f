//! Keeps the running app and the settings file in agreement.

use anyhow::Result;
use evenkeel_desktop::settings::{OutputId, SettingsFile, Stored};
use evenkeel_editor::Host;
use evenkeel_engine::params::PARAMS;
use evenkeel_engine::state::Document;
use evenkeel_engine::{Change, Pace};

use super::audio_state::AudioState;

pub(super) struct SettingsSync {
    pub file: SettingsFile,
    /// The settings as the app and the file last agreed on them.
    pub synced: Stored,
    /// The output whose settings the app has.
    output: Option<OutputId>,
}

impl SettingsSync {
    /// Makes a change to the settings in force on an output, and returns them to the app.
    pub fn start(
        mut file: SettingsFile,
        audio_state: &AudioState,
        output: Option<OutputId>,
        change: impl FnOnce(&mut Document) -> Result<()>,
    ) -> Result<Self> {
        let synced = file.update_if_changed(
            |stored| change(stored.settings_for_mut(output.as_ref())),
            update_static_sink,
        )?;
        let sound = synced.settings_for(output.as_ref());
        audio_state.change(&Change::whole(&sound.values(), Some(sound.curves()), Pace::Load));
        synced.common.window().inspect(|&size| audio_state.shared.set_window(size));
        Ok(Self { file, synced, output })
    }

    /// Does nothing unless the app, the file or the output in use has changed.
    pub fn synchronise(
        &mut self,
        audio_state: &AudioState,
        output: Option<&OutputId>,
    ) -> Result<()> {
        let sound = self.synced.settings_for(self.output.as_ref());
        let is_unchanged = audio_state.values() == sound.values()
            && audio_state.shared.curves() == sound.curves()
            && audio_state
                .shared
                .window()
                .is_none_or(|size| Some(size) == self.synced.common.window())
            && output == self.output.as_ref()
            && !self.file.has_changed();
        if is_unchanged { Ok(()) } else { self.change(audio_state, output, |_| Ok(())) }
    }

    /// Writes the app's edits to the file, applies `more`, and loads the merged settings into the
    /// app.
    pub fn change(
        &mut self,
        audio_state: &AudioState,
        output: Option<&OutputId>,
        more: impl FnOnce(&mut Stored) -> Result<()>,
    ) -> Result<()> {
        let (values, curves) = audio_state.values_and_curves();
        let before = self.synced.settings_for(self.output.as_ref());
        let synced_values = before.values();
        let change = |stored: &mut Stored| {
            // The edits belong to the output whose settings were on show.
            let sound = stored.settings_for_mut(self.output.as_ref());
            for param in PARAMS.iter().filter(|param| values[param.id] != synced_values[param.id]) {
                sound.set_value(param.id, values[param.id]);
            }
            if curves != before.curves() {
                sound.set_curves(curves.clone());
            }
            audio_state.shared.window().inspect(|&size| stored.common.set_window(size));
            more(stored)
        };
        self.synced = self.file.update_if_changed(change, update_static_sink)?;
        self.output = output.cloned();

        // An edit that was made in the meantime stays, for the next round.
        let sound = self.synced.settings_for(output);
        let merged = sound.values();
        if merged == values && sound.curves() == curves {
            return Ok(());
        }
        audio_state.change_with(|present| {
            let take = |id| (present[id] == values[id]).then(|| merged[id]);
            Change {
                values: PARAMS.each_ref().map(|param| take(param.id)),
                curves: Some(sound.curves())
                    .filter(|new| *new != curves && audio_state.shared.curves() == curves),
                pace: Pace::Gentle,
            }
        });
        Ok(())
    }
}

fn update_static_sink(_settings: &Stored) -> Result<()> {
    #[cfg(target_os = "linux")]
    if evenkeel_desktop::static_sink::is_installed() {
        evenkeel_desktop::static_sink::update_sink(&_settings.common)?;
    }
    Ok(())
}
