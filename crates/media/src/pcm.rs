//! PCM sample formats: packing, unpacking and dither.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub enum Encoding {
    #[value(name = "8")]
    U8,
    #[value(name = "16")]
    I16,
    #[value(name = "24")]
    I24,
    #[value(name = "32")]
    I32,
    #[value(name = "float")]
    F32,
    #[value(name = "double")]
    F64,
}

impl Encoding {
    pub(super) fn bytes(self) -> usize {
        [1, 2, 3, 4, 4, 8][self as usize]
    }

    pub fn is_float(self) -> bool {
        self >= Self::F32
    }

    pub(super) fn integer(bytes: usize) -> Option<Self> {
        [Self::U8, Self::I16, Self::I24, Self::I32].get(bytes.wrapping_sub(1)).copied()
    }

    /// Appends left-justified 32-bit samples to `bytes`, in this encoding.
    pub(super) fn pack(self, samples: &[i32], bytes: &mut Vec<u8>) {
        let samples = samples.iter().map(|sample| sample.to_le_bytes());
        match self {
            // WAV's 8-bit samples are unsigned.
            Self::U8 => bytes.extend(samples.map(|[.., top]| top ^ 0x80)),
            Self::I16 => bytes.extend(samples.flat_map(|[_, _, top @ ..]| top)),
            Self::I24 => bytes.extend(samples.flat_map(|[_, top @ ..]| top)),
            _ => bytes.extend(samples.flatten()),
        }
    }

    /// Appends the integer samples in `bytes` to `samples`, right-justified.
    pub(super) fn unpack(self, bytes: &[u8], samples: &mut Vec<i32>) {
        match self {
            Self::U8 => samples.extend(bytes.iter().map(|&byte| i32::from(byte) - 128)),
            Self::I16 => samples
                .extend(bytes.as_chunks().0.iter().map(|&two| i32::from(i16::from_le_bytes(two)))),
            Self::I24 => samples.extend(
                bytes.as_chunks().0.iter().map(|&[a, b, c]| i32::from_le_bytes([0, a, b, c]) >> 8),
            ),
            _ => samples.extend(bytes.as_chunks().0.iter().copied().map(i32::from_le_bytes)),
        }
    }

    pub(super) fn decode(self, bytes: &[u8], channels: &mut [Vec<f32>]) {
        const UNIT: f32 = 1.0 / (1u32 << 31) as f32;
        match self {
            Self::U8 => deinterleave(bytes, channels, |[byte]| (f32::from(byte) - 128.0) / 128.0),
            Self::I16 => deinterleave(bytes, channels, |bytes| {
                f32::from(i16::from_le_bytes(bytes)) / 32_768.0
            }),
            Self::I24 => deinterleave(bytes, channels, |[a, b, c]| {
                i32::from_le_bytes([0, a, b, c]) as f32 * UNIT
            }),
            Self::I32 => {
                deinterleave(bytes, channels, |bytes| i32::from_le_bytes(bytes) as f32 * UNIT)
            }
            Self::F32 => deinterleave(bytes, channels, f32::from_le_bytes),
            Self::F64 => deinterleave(bytes, channels, |bytes| f64::from_le_bytes(bytes) as f32),
        }
    }
}

fn deinterleave<const N: usize>(
    bytes: &[u8],
    channels: &mut [Vec<f32>],
    read: impl Fn([u8; N]) -> f32,
) {
    let samples = bytes.as_chunks::<N>().0;
    let channel_count = channels.len();
    for (index, channel) in channels.iter_mut().enumerate() {
        channel.clear();
        // With a constant channel count, the stereo case is vectorised.
        if channel_count == 2 {
            channel.extend(samples.as_chunks::<2>().0.iter().map(|frame| read(frame[index])));
        } else {
            channel.extend(samples.chunks_exact(channel_count).map(|frame| read(frame[index])));
        }
    }
}

/// A block of frames, both as raw PCM bytes and as decoded floats.
pub struct Block<'a> {
    pub(super) encoding: Encoding,
    pub(super) bytes: &'a [u8],
    pub(super) channels: &'a [Vec<f32>],
}

pub struct Encoder {
    encoding: Encoding,
    /// Seeded, so that a render can be repeated to the bit.
    dither: Option<fastrand::Rng>,
    bytes: Vec<u8>,
    /// Samples that were over full scale.
    pub clipped: u64,
}

impl Encoder {
    /// It dithers if `encoding` has fewer bits than the sound's `source`.
    pub fn new(encoding: Encoding, source: Encoding) -> Self {
        let dither = (encoding < source.min(Encoding::I32)).then(|| fastrand::Rng::with_seed(1));
        Self { encoding, dither, bytes: Vec::new(), clipped: 0 }
    }

    pub fn encode(&mut self, channels: &[Vec<f32>]) -> &[u8] {
        self.bytes.resize(channels.len() * channels[0].len() * self.encoding.bytes(), 0);
        match self.encoding {
            Encoding::U8 => self.encode_integers(channels, |sample| [(sample + 128) as u8]),
            Encoding::I16 => self.encode_integers(channels, |sample| (sample as i16).to_le_bytes()),
            Encoding::I24 => self.encode_integers(channels, |sample| {
                [0, 8, 16].map(|shift| (sample >> shift) as u8)
            }),
            Encoding::I32 => self.encode_integers(channels, i32::to_le_bytes),
            Encoding::F32 => (0..channels.len())
                .for_each(|index| interleave(&mut self.bytes, channels, index, f32::to_le_bytes)),
            Encoding::F64 => (0..channels.len()).for_each(|index| {
                interleave(&mut self.bytes, channels, index, |x| f64::from(x).to_le_bytes())
            }),
        }
        &self.bytes
    }

    /// As [`Self::encode`], for the processed form of a reader's block. Samples that came through
    /// untouched keep the bits that single precision has no room for.
    pub fn encode_over(&mut self, channels: &[Vec<f32>], source: Block) -> &[u8] {
        self.encode(channels);
        let keep: fn(&mut [u8], &[u8]) = match (source.encoding, self.encoding) {
            (Encoding::I32, Encoding::I32) | (Encoding::F64, Encoding::F64) => {
                <[u8]>::copy_from_slice
            }
            (Encoding::I32, Encoding::F64) => |new, old| {
                let sample = i32::from_le_bytes([old[0], old[1], old[2], old[3]]);
                new.copy_from_slice(&(f64::from(sample) / -f64::from(i32::MIN)).to_le_bytes());
            },
            _ => return &self.bytes,
        };
        let size = source.encoding.bytes();
        let channel_count = source.channels.len();
        for (at, new) in self.bytes.chunks_exact_mut(self.encoding.bytes()).enumerate() {
            let (frame, index) = (at / channels.len(), at % channels.len());
            if channels[index][frame].to_bits()
                == source.channels[index % channel_count][frame].to_bits()
            {
                keep(
                    new,
                    &source.bytes[(frame * channel_count + index % channel_count) * size..][..size],
                );
            }
        }
        &self.bytes
    }

    fn encode_integers<const N: usize>(
        &mut self,
        channels: &[Vec<f32>],
        write: impl Fn(i32) -> [u8; N],
    ) {
        let full_scale = (1u64 << (8 * N - 1)) as f64;
        // Adding this leaves the nearest integer in the low bits, far faster than a cast.
        const ROUNDER: f64 = (3u64 << 51) as f64;
        let round = |scaled: f64| {
            write((scaled.clamp(-full_scale, full_scale - 1.0) + ROUNDER).to_bits() as i32)
        };
        let overs =
            |channel: &Vec<f32>| channel.iter().map(|x| u32::from(x.abs() > 1.0)).sum::<u32>();
        self.clipped += u64::from(channels.iter().map(overs).sum::<u32>());
        if let ([left, right], None) = (channels, &self.dither) {
            let frames = self.bytes.as_chunks_mut::<N>().0.as_chunks_mut::<2>().0;
            for (frame, (&left, &right)) in frames.iter_mut().zip(left.iter().zip(right)) {
                *frame = [left, right].map(|x| round(f64::from(x) * full_scale));
            }
            return;
        }
        for (index, channel) in channels.iter().enumerate() {
            // Digital silence is not dithered.
            match self.dither.as_mut().filter(|_| channel.iter().any(|&sample| sample != 0.0)) {
                Some(random) => interleave(&mut self.bytes, channels, index, |x| {
                    round(f64::from(x) * full_scale + random.f64() - random.f64())
                }),
                None => interleave(&mut self.bytes, channels, index, |x| {
                    round(f64::from(x) * full_scale)
                }),
            }
        }
    }
}

fn interleave<const N: usize>(
    bytes: &mut [u8],
    channels: &[Vec<f32>],
    index: usize,
    mut write: impl FnMut(f32) -> [u8; N],
) {
    for (frame, &sample) in
        bytes.as_chunks_mut::<N>().0.chunks_exact_mut(channels.len()).zip(&channels[index])
    {
        frame[index] = write(sample);
    }
}
