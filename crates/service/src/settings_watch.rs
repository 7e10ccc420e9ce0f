//! Hears from the kernel when the settings file is written, so that nothing need poll it.

use std::ffi::OsString;
use std::os::fd::{AsRawFd, RawFd};

use crate::user_settings::UserSettings;
use anyhow::{Context, Result};
use evenkeel_support::files::folder_of;
use evenkeel_support::text::log;
use inotify::{EventMask, Inotify, WatchMask};

pub struct SettingsWatch {
    pub user_settings: UserSettings,
    inotify: Inotify,
    names: Vec<OsString>,
}

impl SettingsWatch {
    pub fn start() -> Result<Self> {
        let inotify = Inotify::init().context("the settings cannot be watched")?;
        let mut watch =
            Self { user_settings: UserSettings::of_user()?, inotify, names: Vec::new() };
        watch.watch_and_read();
        Ok(watch)
    }

    pub fn descriptor(&self) -> RawFd {
        self.inotify.as_raw_fd()
    }

    /// The file is replaced when it is saved, and may be a link, so it is the folders that are watched.
    /// A failure does not end the service, since the sound would then be at full volume.
    fn watch_and_read(&mut self) {
        let mut paths = self.user_settings.paths();
        // The folder that a link leads to is not made: it may belong to a drive that is away.
        let _ = std::fs::create_dir_all(folder_of(&paths[0]));
        let events = WatchMask::CLOSE_WRITE | WatchMask::MOVED_TO | WatchMask::CREATE;
        let watched = paths.iter().map(|path| folder_of(path)).try_for_each(|folder| {
            (self.inotify.watches().add(folder, events).map(drop))
                .with_context(|| format!("{} cannot be watched", folder.display()))
        });
        if let Err(error) = watched {
            log(format_args!("{error:#}"));
            // Each change that we make is heard of through the copy.
            paths.push(self.user_settings.last_good_path());
        }
        self.names = paths.iter().filter_map(|path| Some(path.file_name()?.to_owned())).collect();
        self.user_settings.read_again();
    }

    /// Reads the settings if they have been written, and returns whether they have.
    pub fn read_if_written(&mut self) -> bool {
        let is_link = |user_settings: &UserSettings| user_settings.paths()[0].is_symlink();
        let (mut buffer, mut is_written) = ([0; 4096], false);
        while let Ok(events) = self.inotify.read_events(&mut buffer) {
            for event in events {
                // With no name, the folder has gone or events were lost.
                let is_ours =
                    event.name.is_none_or(|name| self.names.iter().any(|known| known == name));
                // A new link is whole, where a new file is still empty.
                let is_new_link =
                    || {
                        is_link(&self.user_settings)
                            && self.user_settings.paths().last().is_some_and(|file| {
                                file.metadata().is_ok_and(|file| file.len() > 0)
                            })
                    };
                is_written |= is_ours && (!event.mask.contains(EventMask::CREATE) || is_new_link());
            }
        }
        if is_written {
            self.watch_and_read();
        }
        is_written
    }
}
