//! Tables as people and audiometers save them.

use super::*;

const EXAMPLE: [f32; 6] = [1.75, 3.3, 4.85, 7.95, 12.6, 9.5];
const BY_FREQUENCY: &str = include_str!("../../../../tests/inputs/audiogram.csv");
const BY_EAR: &str = include_str!("../../../../tests/inputs/audiogram-by-ear.csv");
const BY_TONE: &str = include_str!("../../../../tests/inputs/audiogram-row-per-tone.csv");

fn bands(text: &str) -> Result<[f32; 6], String> {
    Ok(read(text)?.fitting()?.levels.map(|level| level.0))
}

#[test]
fn the_example_reads_the_same_however_it_is_saved() {
    for text in [
        "frequency,left,right\n250,10,10\n500,10,15\n1000,10,20\n2000,15,35\n4000,20,55\n8000,25,50",
        "Hearing test\n\nEar;250 Hz;500 Hz;1 kHz;2 kHz;4 kHz;8 kHz\nRight;10;15;20;35;55;50\nLeft;10;10;10;15;20;25",
        "Right, then left, 2024\nkHz;Rechts;Links\n8;50,0;25\n4;55;20\n2;35;15\n1;20;10\n0,5;15;10\n0,25;10;10\nPTA;23;12",
        "\t125\t250\t500\t1,000\t2k\t3k\t4k\t8k\nL\t5\t10 dB HL\t10\t10\t15\t-\t20\t25\nR\t\t10\t15\t20\t35\t40\t55\t50dB\nR bone\t\t0\t0",
        "My test\nFrequency (Hz)  Left ear  Right ear\n250 Hz 10 dB 10\n500 10 15\n1000 10 20\n2000 15 35\n4000 20 55\n8000 25 50",
        "| Hz | Left | Right |\n|---|--:|--:|\n|250|10|10|\n|500|10|15|\n|1 000|10|20|\n|2000|15|35|\n|4000|20|55|\n|8000|25|50|",
        "8k;4k;2k;1k;500;250;Ear\n50;55;35;20;15;10;Right\n25;20;15;10;10;10;Left",
        "ID,250,500,Ear,1k,2k,4k,8k\n7,10,10,L,10,15,20,25\n7,10,15,R,20,35,55,50",
        ",Hz,leftEar,rightEar\n1,250,10,10\n2,500,10,15\n3,1000,10,20\n4,2000,15,35\n5,4000,20,55\n6,8000,25,50",
    ] {
        assert_eq!(bands(text), Ok(EXAMPLE), "{text}");
    }
}

#[test]
fn a_missing_frequency_is_interpolated_or_held() {
    assert_eq!(
        bands("Hz,L,R\n500,0,0\n1000,60,\n2000,20,0\n4000,,0"),
        Ok([-1.5, -1.5, -4.6, -7.7, -7.7, -7.7])
    );
}

#[test]
fn no_response_is_named_and_not_guessed() {
    for cell in ["NR", "no response", ">90", "110+"] {
        let fitting =
            read(&format!("Hz,Left,Right\n2000,0,10\n4000,0,{cell}")).unwrap().fitting().unwrap();
        assert_eq!(fitting.levels.map(|level| level.0), [4.6, 4.6, 4.6, 4.6, 0.0, 0.0]);
        assert!(fitting.warnings[0].contains("right ear has no response at 4 kHz"));
    }
}

#[test]
fn what_could_be_misread_is_refused() {
    for (text, cause) in [
        ("250,10,10\n500,10,15", "Which is the left?"),
        ("Hz,ear 1,ear 2\n250,10,10", "Which is the left?"),
        ("Hz,left,right\n250,10,5,12,5", "decimal comma"),
        ("Ear,250,500\nleft,10,5,10\nright,10,20", "decimal comma"),
        ("Hz,left,right\n250,10,10\n5O0,10,15", "no frequency"),
        ("Hz,left,right\n250,10,1O", "right ear at 250 Hz"),
        ("Hz,left,right\n250,10,550", "right ear at 250 Hz"),
        ("Hz,left,right\n250,10,15\n250,10,20", "two levels"),
        ("Hz,left,right,left,right\n250,10,15,10,20", "one test"),
        ("Hz,left,right\n250,10,\n500,,20", "both ears were measured"),
        ("ear,hz,db\nleft,250,10\nright,250,10\nleft,250,20", "two levels"),
        ("ear,hz,db\nleft,250,10\nleft,500,10\nrihgt,250,10", "neither Left nor Right"),
        ("ear,hz,db\nleft,250,10,5\nright,250,10", "decimal comma"),
        ("ear,hz,2023,2024\nleft,250,10,5\nright,250,10,15", "more than one column"),
        ("ear,hz,bone\nleft,250,10\nright,250,10", "air conduction"),
        ("Hz,left,right\n250,10,", "no levels for the right"),
        ("Ear 250 500 1000\nLeft 10 20\nRight 10 20 30", "no gaps"),
    ] {
        let problem = bands(text).unwrap_err();
        assert!(problem.contains(cause), "{text}: {problem}");
    }
}

/// The example with a row for each tone, each made from its ear, frequency and level.
fn by_tone(heading: &str, row: impl Fn([&str; 3]) -> String) -> String {
    let cells = |line: &'static str| line.split(',').collect::<Vec<_>>().try_into().unwrap();
    let rows: Vec<String> = BY_TONE.lines().skip(1).map(cells).map(row).collect();
    format!("{heading}\n{}\n", rows.join("\n"))
}

#[test]
fn a_row_for_each_tone_is_read_in_any_column_order() {
    for order in [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
        for separator in [",", ";", "\t", " "] {
            let arranged = |cells: [&str; 3]| order.map(|n| cells[n]).join(separator);
            for heading in [arranged(["Ear", "Frequency", "Level"]), String::new()] {
                let text = by_tone(&heading, arranged);
                assert_eq!(bands(&text), Ok(EXAMPLE), "{text}");
            }
        }
    }
}

#[test]
fn an_audiometers_other_columns_and_rows_are_passed_over() {
    for text in [
        by_tone("id,side,masking_db,freq,type,threshold", |[ear, hertz, level]| {
            format!("7,{ear},30,{hertz},AC,{level}\n7,{ear},0,{hertz},BC,5")
        }),
        by_tone("Ear,Hz,Bone,Air", |[ear, hertz, level]| format!("{ear},{hertz},5,{level}")),
        by_tone("Name,A. Person\nAge,45\n\nEar,kHz,dB", |[ear, hertz, level]| {
            let ear = if hertz == "250" { ear } else { "" };
            format!("{ear},{},{level}", hertz.parse::<f64>().unwrap() / 1000.0)
        }),
        format!("{BY_TONE}left,3000,SKIP\nright,3000,40\nleft,6000,Not tested\nboth,500,5"),
        format!("{BY_FREQUENCY}3000,SKIP,skipped"),
        BY_TONE.replace("left,250", "\near,frequency_hz,threshold_db_hl\nleft,250"),
    ] {
        let fitting = read(&text).and_then(|audiogram| audiogram.fitting());
        let fitting = fitting.unwrap_or_else(|problem| panic!("{text}: {problem}"));
        assert_eq!(fitting.levels.map(|level| level.0), EXAMPLE, "{text}");
        assert_eq!(fitting.warnings, [""; 0], "{text}");
    }
}

#[test]
fn a_tone_marked_as_unheard_is_no_level() {
    for (heading, heard, unheard) in [("no_response", "0", "1"), ("Note", "", "NR")] {
        let text = by_tone(&format!("ear,hz,db,{heading}"), |[ear, hertz, level]| {
            format!("{ear},{hertz},{level},{}", if level == "50" { unheard } else { heard })
        });
        assert_eq!(bands(&text), Ok([1.75, 3.3, 4.85, 7.95, 12.6, 0.0]), "{text}");
    }
}

#[test]
fn a_second_table_is_passed_over_with_a_warning() {
    for text in [
        format!("{BY_TONE}\near,frequency_hz,threshold_db_hl\nright,500,0\nleft,500,40"),
        format!("{BY_TONE}\nSpeech\near,srt_db,score\nright,25,96\nleft,10,100"),
        format!("{BY_TONE}\nmeasure,value\nasymmetry,12"),
        format!("{BY_TONE}Bone conduction\nright,750,0\nleft,750,40"),
        format!("{BY_FREQUENCY}\nLast year\nfrequency,left,right\n500,40,0"),
        format!("{BY_EAR}\nEar;250 Hz;500 Hz;1 kHz\nRight;0;0;0\nLeft;40;40;40"),
        format!("Bone conduction\nfrequency,left,right\n500,40,0\nAir conduction\n{BY_FREQUENCY}"),
    ] {
        let fitting = read(&text).and_then(|audiogram| audiogram.fitting());
        let fitting = fitting.unwrap_or_else(|problem| panic!("{text}: {problem}"));
        assert_eq!(fitting.levels.map(|level| level.0), EXAMPLE, "{text}");
        assert!(fitting.warnings.concat().contains("more than one table"), "{text}");
    }
}
