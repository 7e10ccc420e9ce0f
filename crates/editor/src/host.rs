//! What the editor knows of its host.

use evenkeel_engine::params::{Id, Values};
use evenkeel_engine::{Change, Shared};

use crate::HostSize;

/// What the editor tells a host. Each `Set` comes between a `Begin` and an `End`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Edit {
    Begin(Id),
    Set(Id, f32),
    End(Id),
    /// The stored curves have changed.
    Curves,
    /// The stored size of the window has changed.
    WindowSize,
    /// The user wants the window at this size, which on X11 is the host's to give.
    Resize(HostSize),
}

/// Where a host has no other way to learn that its project has changed, this parameter is set to
/// the value that it has. It is the least likely one to be under automation.
pub const MARK_DIRTY_PARAM: Id = Id::CurveExponent;

/// The plugin host or the app, as the editor sees it. It is called from the window's thread, which
/// is not the host's on X11.
pub trait Host: Send + Sync + 'static {
    fn shared(&self) -> &Shared;
    /// The parameters, with every edit that has been sent, whether or not audio is running.
    fn values(&self) -> Values;
    /// Hands a change to the engine.
    fn change(&self, change: &Change);
    /// Tells the host of a change that has been handed over.
    fn send(&self, edit: Edit);
}
