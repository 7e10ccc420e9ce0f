//! Plays a balance sweep and a phone's volume steps through the built LV2 plugin into a WAV file,
//! and prints the measured levels beside those that Android's formulas give.

use std::process::ExitCode;

use rig::signal::{decibels, rms, tone};
use rig::{Change, Format};

/// Frames for each row, of which the second half is measured.
const ROW: usize = 19_200;

struct Row {
    balance: f32,
    step: u16,
}

impl Row {
    fn expected(&self) -> [f32; 2] {
        const MUSIC_ON_SPEAKER: [(f32, f32); 4] =
            [(1.0, -58.0), (20.0, -40.0), (60.0, -17.0), (100.0, 0.0)];
        let at = f32::from(100 * self.step / 15);
        let between =
            MUSIC_ON_SPEAKER.windows(2).find(|pair| (pair[0].0..=pair[1].0).contains(&at));
        let volume = between.map_or(f32::NEG_INFINITY, |pair| {
            let ((low, low_db), (high, high_db)) = (pair[0], pair[1]);
            low_db + (high_db - low_db) * (at - low) / (high - low)
        });
        let x = 1.0 - self.balance.abs();
        let far = volume + decibels(x * (x + 0.2) / 1.2);
        if self.balance > 0.0 { [far, volume] } else { [volume, far] }
    }
}

fn main() -> ExitCode {
    let path = std::env::args().nth(1).expect("give the path of the WAV file to write");
    let sweep = (-4..=4).map(|quarter| Row { balance: quarter as f32 / 4.0, step: 15 });
    let steps = [15, 12, 9, 7, 5, 3, 1, 0].map(|step| Row { balance: 0.0, step });
    let rows: Vec<Row> = sweep.chain(steps).collect();

    let mut changes: Vec<Change> = vec![(0, "volume_steps", 15.0)];
    for (start, row) in (0..).step_by(ROW).zip(&rows) {
        changes.push((start, "balance", row.balance));
        changes.push((start, "volume_index", f32::from(row.step) * 100.0 / 15.0));
    }
    let input = [440.0, 660.0].map(|hertz| tone(hertz, 0.25, ROW * rows.len()));
    let output = Format::Lv2.stereo().render(&input, 512, &changes);
    rig::wav::write(&path, &output);

    println!("\nMusic on a phone's speaker, through urn:evenkeel:stereo. Levels in dB.\n");
    println!("balance      step       left  expected      right  expected");
    let mut wrong = 0;
    for (start, row) in (0..).step_by(ROW).zip(&rows) {
        print!("{:>7.2}  {:>2} of 15", row.balance, row.step);
        for (side, expected) in row.expected().into_iter().enumerate() {
            let span = start + ROW / 2..start + ROW;
            let measured = decibels(rms(&output[side][span.clone()]) / rms(&input[side][span]));
            wrong += usize::from(!(measured == expected || (measured - expected).abs() < 0.01));
            print!("{measured:>11.2}{expected:>10.2}");
        }
        println!();
    }
    println!("\n{wrong} of {} levels are off by 0.01 dB or more. Listen to {path}", 2 * rows.len());
    if wrong == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
