//! The rule by which a level that we raise ourselves is kept from being suddenly loud.
//!
//! It is a slew limiter in decibels. A reference level follows what is played, at once downwards and
//! at a fixed rate upwards, and nothing is played more than a fixed step above it. So a burst of
//! small rises is no faster than one large one.

use std::time::Duration;

use evenkeel_dsp::volume::{Decibels, Gain};

const AT_ONCE_DB: f32 = 10.0;
const DB_A_SECOND: f32 = 15.0;
const LOWEST_DB: f32 = -60.0;

/// Its levels are those of the louder side, with mute left out, so that unmute returns at once.
#[derive(Clone, Copy, Debug)]
pub struct RiseLimiter {
    reference_db: f32,
    target_db: f32,
}

impl RiseLimiter {
    /// For a sound that has been playing at this level.
    pub fn at(level: Decibels) -> Self {
        let level_db = level.0.max(LOWEST_DB);
        Self { reference_db: level_db, target_db: level_db }
    }

    /// How long a limiter takes to come to rest after a change between these levels.
    pub fn time_to_rest(from: Decibels, to: Decibels) -> Duration {
        Duration::from_secs_f32((to.0 - from.0.max(LOWEST_DB)).max(0.0) / DB_A_SECOND)
    }

    pub fn set_target(&mut self, level: Decibels) {
        self.target_db = level.0.max(LOWEST_DB);
        self.reference_db = self.reference_db.min(self.target_db);
    }

    pub fn advance(&mut self, seconds: f32) {
        self.reference_db = (self.reference_db + DB_A_SECOND * seconds).min(self.played().0);
    }

    /// Lets a rise through in full, on top of one that is being held back.
    pub fn allow(&mut self, rise: Decibels) {
        self.reference_db += rise.0;
        self.target_db += rise.0;
    }

    pub fn target(&self) -> Decibels {
        Decibels(self.target_db)
    }

    /// The level that may be played now.
    pub fn played(&self) -> Decibels {
        Decibels(self.target_db.min(self.reference_db + AT_ONCE_DB))
    }

    /// The gain that takes the target down to [`Self::played`].
    pub fn attenuation(&self) -> Gain {
        Decibels(self.played().0 - self.target_db).gain()
    }

    pub fn is_holding(&self) -> bool {
        self.played().0 < self.target_db
    }

    /// Whether a new rise would get its whole first step.
    pub fn is_at_rest(&self) -> bool {
        self.reference_db >= self.target_db
    }
}
