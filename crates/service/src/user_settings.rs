//! The user's settings, as what each output should play.

use std::path::PathBuf;

use anyhow::Result;
use evenkeel_desktop::settings::{OutputId, SettingsFile, Stored};
use evenkeel_desktop::{Downstream, OutputParams, static_sink};
use evenkeel_support::text::log;

/// The stored settings, as last read.
pub struct UserSettings {
    file: SettingsFile,
    stored: Stored,
}

impl UserSettings {
    /// Reads the user's.
    pub fn of_user() -> Result<Self> {
        let mut file = SettingsFile::of_user()?;
        Ok(Self { stored: file.read()?, file })
    }

    /// The settings file's path, and that of the file which it may be a link to.
    pub fn paths(&self) -> Vec<PathBuf> {
        [self.file.path.clone()]
            .into_iter()
            .chain(evenkeel_support::files::resolve_symlinks(&self.file.path))
            .collect()
    }

    pub fn last_good_path(&self) -> PathBuf {
        self.file.last_good_path()
    }

    /// If the file cannot be read, that is logged and the last settings stay.
    pub fn read_again(&mut self) {
        match self.file.read() {
            Ok(stored) => self.stored = stored,
            Err(error) => log(format_args!("{error:#}")),
        }
    }

    /// The quietest of these outputs' settings, and the output that it belongs to. An output's flag
    /// says that PipeWire has not reported its route yet, so every route of its node counts.
    pub fn quietest(&self, outputs: &[(OutputId, bool)]) -> Option<(OutputId, OutputParams)> {
        let own = || self.stored.outputs().map(|own| &own.id);
        let candidates = outputs.iter().flat_map(|(output, lacks_route)| {
            let of_node = own().filter(move |own| *lacks_route && own.node == output.node);
            [output].into_iter().chain(of_node)
        });
        let params = |id| {
            OutputParams::of(self.stored.settings_for(Some(id)), self.stored.desktop_has_volume())
        };
        let (id, params) = candidates
            .map(|id| (id, params(id)))
            .min_by(|(_, one), (_, other)| one.level().0.total_cmp(&other.level().0))?;
        Some((id.clone(), params))
    }

    /// The controls of the sink of `evenkeel pipewire`.
    pub fn static_sink_controls(&self, is_processed_again: bool) -> Vec<(String, f32)> {
        let downstream = Downstream::new(is_processed_again, self.stored.desktop_has_volume());
        let values = self.stored.common.curves().for_ports(&self.stored.common.values());
        static_sink::live_controls(&downstream.remainders(&values))
    }
}

#[cfg(test)]
mod tests {
    use evenkeel_desktop::settings::Output;
    use evenkeel_engine::params::Id;

    use super::*;

    #[test]
    fn a_card_plays_its_quietest_settings_until_its_route_is_known() {
        let id =
            |route: Option<&str>| OutputId { node: "card".into(), route: route.map(Into::into) };
        let jack =
            Output { id: id(Some("jack")), description: String::new(), route_description: None };
        let mut stored = Stored::default();
        stored.add_output(&jack);
        stored.settings_for_mut(Some(&jack.id)).set_value(Id::MasterVolume, 0.1);
        let user_settings = UserSettings { file: SettingsFile::of_user().unwrap(), stored };
        let master = |lacks_route| {
            user_settings.quietest(&[(id(None), lacks_route)]).unwrap().1.settings().master.0
        };
        assert_eq!([true, false].map(master), [0.1, 1.0]);
    }
}
