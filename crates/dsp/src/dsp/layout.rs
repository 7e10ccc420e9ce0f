//! Channel layouts: which speaker each channel feeds.
//!
//! The processor takes any list of speakers, since files and sound servers order their channels in
//! many ways. [`Layout`] names the lists that the plugins offer.

/// The position of one channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Speaker {
    /// FL.
    FrontLeft,
    /// FR.
    FrontRight,
    /// C. Balance leaves it alone.
    Centre,
    /// LFE. Balance, fade and mono leave it alone.
    Lfe,
    /// BL.
    BackLeft,
    /// BR.
    BackRight,
    /// SL. Fade leaves it alone.
    SideLeft,
    /// SR. Fade leaves it alone.
    SideRight,
    /// BC. Balance leaves it alone.
    BackCentre,
    /// A channel whose position is not known. It is treated like [`Speaker::Lfe`].
    Unknown,
}

/// Left or right. As a number, it picks from a `[left, right]` pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// 0.
    Left,
    /// 1.
    Right,
}

impl Speaker {
    pub(super) fn opposite(self) -> Option<Self> {
        use Speaker::*;
        let pairs = [[FrontLeft, FrontRight], [BackLeft, BackRight], [SideLeft, SideRight]];
        Some(pairs.iter().find(|pair| pair.contains(&self))?[1 - self.side()? as usize])
    }

    pub(crate) fn joins_mono(self) -> bool {
        !matches!(self, Self::Lfe | Self::Unknown)
    }

    /// Whether it joins the mono blend and has no side.
    pub(super) fn is_centre(self) -> bool {
        matches!(self, Self::Centre | Self::BackCentre)
    }

    /// The usual abbreviation, such as `FL`.
    pub const fn label(self) -> &'static str {
        match self {
            Self::FrontLeft => "FL",
            Self::FrontRight => "FR",
            Self::Centre => "C",
            Self::Lfe => "LFE",
            Self::BackLeft => "BL",
            Self::BackRight => "BR",
            Self::SideLeft => "SL",
            Self::SideRight => "SR",
            Self::BackCentre => "BC",
            Self::Unknown => "?",
        }
    }
}

/// Where a speaker stands.
#[doc(hidden)]
pub trait SpeakerExt: Copy {
    fn side(self) -> Option<Side>;
    fn is_front(self) -> bool;
    fn is_rear(self) -> bool;
}

impl SpeakerExt for Speaker {
    #[inline]
    fn side(self) -> Option<Side> {
        match self {
            Self::FrontLeft | Self::BackLeft | Self::SideLeft => Some(Side::Left),
            Self::FrontRight | Self::BackRight | Self::SideRight => Some(Side::Right),
            _ => None,
        }
    }

    fn is_front(self) -> bool {
        matches!(self, Self::FrontLeft | Self::FrontRight | Self::Centre)
    }

    fn is_rear(self) -> bool {
        matches!(self, Self::BackLeft | Self::BackRight | Self::BackCentre)
    }
}

/// The usual sets of speakers.
///
/// ```
/// # use evenkeel_dsp as evenkeel;
/// use evenkeel::dsp::{Layout, Speaker};
///
/// assert_eq!(Layout::with_channels(6), Some(Layout::Surround51));
/// assert_eq!(Layout::Surround51.speakers()[3], Speaker::Lfe);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Layout {
    /// C.
    Mono,
    /// FL FR.
    Stereo,
    /// FL FR BL BR.
    Quad,
    /// FL FR C LFE BL BR.
    Surround51,
    /// FL FR C LFE BL BR SL SR.
    Surround71,
    /// FL FR, both fed by one input.
    MonoToStereo,
}

impl Layout {
    /// The speakers of the outputs, in channel order.
    pub const fn speakers(self) -> &'static [Speaker] {
        use Speaker::*;
        match self {
            Self::Mono => &[Centre],
            Self::Stereo | Self::MonoToStereo => &[FrontLeft, FrontRight],
            Self::Quad => &[FrontLeft, FrontRight, BackLeft, BackRight],
            Self::Surround51 => &[FrontLeft, FrontRight, Centre, Lfe, BackLeft, BackRight],
            Self::Surround71 => {
                &[FrontLeft, FrontRight, Centre, Lfe, BackLeft, BackRight, SideLeft, SideRight]
            }
        }
    }

    /// The layout with this many inputs and outputs, if there is one.
    pub fn with_channels(channels: usize) -> Option<Self> {
        LAYOUTS.into_iter().find(|layout| layout.speakers().len() == channels)
    }
}

/// Every layout, in the order of the LV2 plugins.
pub const LAYOUTS: [Layout; 6] = [
    Layout::Mono,
    Layout::Stereo,
    Layout::Quad,
    Layout::Surround51,
    Layout::Surround71,
    Layout::MonoToStereo,
];

/// The channels that come in.
pub const fn layout_inputs(layout: Layout) -> &'static [Speaker] {
    if let Layout::MonoToStereo = layout { Layout::Mono.speakers() } else { layout.speakers() }
}

/// The name that hosts show.
pub const fn layout_name(layout: Layout) -> &'static str {
    ["Mono", "Stereo", "Quad", "5.1", "7.1", "Mono to Stereo"][layout as usize]
}

impl AsRef<[Speaker]> for Layout {
    fn as_ref(&self) -> &[Speaker] {
        self.speakers()
    }
}
