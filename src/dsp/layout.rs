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
pub(crate) enum Side {
    Left,
    Right,
}

impl Speaker {
    #[inline]
    pub(crate) fn side(self) -> Option<Side> {
        match self {
            Self::FrontLeft | Self::BackLeft | Self::SideLeft => Some(Side::Left),
            Self::FrontRight | Self::BackRight | Self::SideRight => Some(Side::Right),
            _ => None,
        }
    }

    pub(super) fn opposite(self) -> Option<Self> {
        use Speaker::*;
        let pairs = [[FrontLeft, FrontRight], [BackLeft, BackRight], [SideLeft, SideRight]];
        Some(pairs.iter().find(|pair| pair.contains(&self))?[1 - self.side()? as usize])
    }

    pub(crate) fn is_front(self) -> bool {
        matches!(self, Self::FrontLeft | Self::FrontRight | Self::Centre)
    }

    pub(crate) fn is_rear(self) -> bool {
        matches!(self, Self::BackLeft | Self::BackRight | Self::BackCentre)
    }

    pub(crate) fn joins_mono(self) -> bool {
        !matches!(self, Self::Lfe | Self::Unknown)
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

/// The usual sets of speakers.
///
/// ```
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
    pub(crate) const ALL: [Self; 6] = [
        Self::Mono,
        Self::Stereo,
        Self::Quad,
        Self::Surround51,
        Self::Surround71,
        Self::MonoToStereo,
    ];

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

    pub(crate) const fn inputs(self) -> &'static [Speaker] {
        if let Self::MonoToStereo = self { Self::Mono.speakers() } else { self.speakers() }
    }

    pub(crate) const fn name(self) -> &'static str {
        ["Mono", "Stereo", "Quad", "5.1", "7.1", "Mono to Stereo"][self as usize]
    }

    /// The layout with this many inputs and outputs, if there is one.
    pub fn with_channels(channels: usize) -> Option<Self> {
        Self::ALL.into_iter().find(|layout| layout.speakers().len() == channels)
    }
}

impl AsRef<[Speaker]> for Layout {
    fn as_ref(&self) -> &[Speaker] {
        self.speakers()
    }
}
