//! Finds DTS or Dolby sound that is packed into PCM for a receiver. As samples it is loud noise.

/// -48 dBFS. What comes before a bitstream is silence, though it may be dithered.
const QUIET: f32 = 1.0 / 256.0;
/// How much of each sound is searched, which keeps the cost small. Every kind of frame is shorter.
const SEARCH_FRAMES: usize = 16_384;

#[derive(Default)]
pub(super) struct BitstreamDetector {
    frames_since_silence: usize,
}

impl BitstreamDetector {
    /// Takes each block in turn.
    pub fn is_in(&mut self, channels: &[Vec<f32>]) -> bool {
        let frames = channels[0].len();
        let is_quiet = |channel: &Vec<f32>| channel.iter().step_by(13).all(|x| x.abs() < QUIET);
        if channels.iter().all(is_quiet) {
            self.frames_since_silence = 0;
            return false;
        }
        let is_early = self.frames_since_silence < SEARCH_FRAMES;
        self.frames_since_silence = self.frames_since_silence.saturating_add(frames);
        let samples = (0..frames).flat_map(|at| channels.iter().map(move |channel| channel[at]));
        let mut last = [0; 3];
        is_early
            && samples.map(|x| ((x * 8_388_608.0) as i32 >> 8) as u16).any(|top_bits| {
                last = [last[1], last[2], top_bits];
                is_sync(last) || is_sync(last.map(u16::swap_bytes))
            })
    }
}

/// The third word keeps music from matching by chance.
fn is_sync(words: [u16; 3]) -> bool {
    matches!(
        words,
        // IEC 61937, then SMPTE 337 in 20 and 24 bits.
        [0, 0xf872, 0x4e1f] | [0, 0x6f87, 0x54e1] | [0, 0x96f8, 0xa54e]
        // DTS in 16 and 14 bits.
        | [0x7ffe, 0x8001, 0xfc00..=0xfdff] | [0x1fff, 0xe800, 0x07f0..=0x07ff]
    )
}
