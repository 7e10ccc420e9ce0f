//! What a plugin is, apart from its format and its editor: the parameter table with its LV2 ports
//! and Turtle, the stored format, an instance, the meters, and exports for other programs.

pub mod analysis;
pub mod export;
mod instance;
pub mod lv2;
pub mod params;
mod rise_limiter;
pub mod state;

pub use instance::{Change, ChangeListener, Channels, Engine, Hosting, MAX_CHANNELS, Pace, Shared};
pub use rise_limiter::RiseLimiter;
