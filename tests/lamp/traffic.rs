//! What a change costs on the wire.

use ti_lmm::Part;
use ti_lmm::lamp::Config;
use ti_lmm::units::{Phase, Width};

use crate::rig::{FAMILIES, FIRST, Plan, Rig, SECOND, on_both, width};

const SHORT: Config = Config::new().with_short_frames(true);

/// The frames, less their CRCs, that set some pixels.
fn frames_for(rig: &mut Rig, changes: &[(usize, u16)]) -> Vec<Vec<u8>> {
    let mut pattern = rig.widths();
    for &(pixel, counts) in changes {
        pattern[pixel] = width(counts);
    }
    let (frames, _) = rig.traffic(|rig| assert!(rig.show(&pattern).is_ok()));
    assert_eq!(rig.programmed(), pattern);
    frames
        .iter()
        .map(|frame| frame[..frame.len() - 2].to_vec())
        .collect()
}

#[test]
fn with_short_frames_one_pixel_takes_10_bytes_and_96_take_150() {
    on_both(|mode| {
        let mut rig = Plan::new(&[Part::Tps92664; 6]).config(SHORT).started(mode);
        let mut pattern = rig.flat(100);
        let bytes = |rig: &mut Rig, pattern: &[Width]| {
            rig.traffic(|rig| assert!(rig.show(pattern).is_ok()))
                .0
                .concat()
                .len()
        };
        assert_eq!(bytes(&mut rig, &pattern), 150);
        for pixel in 0..96 {
            pattern[pixel] = width(101);
            assert_eq!(bytes(&mut rig, &pattern), 10 - pixel % 4);
        }
    });
}

#[test]
fn no_change_takes_no_bytes() {
    on_both(|mode| {
        for parts in FAMILIES {
            let mut rig = Plan::new(parts).started(mode);
            rig.show(&rig.flat(900)).unwrap();
            let (frames, _) = rig.traffic(|rig| {
                rig.show(&rig.flat(900)).unwrap();
                rig.wait(100_000).unwrap();
                rig.poll().unwrap();
            });
            assert_eq!(frames, [[]; 0]);
        }
    });
}

#[test]
fn short_frames_go_through_the_third_generations_bank() {
    on_both(|mode| {
        let mut rig = Plan::new(&[Part::Tps92664; 2]).config(SHORT).started(mode);
        assert_eq!(
            frames_for(&mut rig, &[(0, 1), (1, 258), (2, 515), (3, 1023)]),
            [[0xAD, 0x20, 0x51, 1, 2, 3, 0xFF, 0xE4]]
        );
        assert_eq!(
            frames_for(&mut rig, &[(31, 0x234)]),
            [[0x99, 0x61, 0x63, 0x34, 0x80]]
        );
        // Far apart, two frames are shorter; close together, one is.
        assert_eq!(
            frames_for(&mut rig, &[(3, 7), (15, 9)]),
            [[0x99, 0x20, 0x54, 7, 0x24], [0x99, 0x20, 0x63, 9, 0]]
        );
        assert_eq!(
            frames_for(&mut rig, &[(2, 5), (4, 6)]),
            [[0x13, 0x20, 0x53, 5, 7, 0x04, 6, 0, 0, 0, 0]]
        );
    });
}

#[test]
fn the_second_generation_is_checked_for_a_reset_first() {
    on_both(|mode| {
        let mut rig = Plan::new(SECOND).started(mode);
        assert_eq!(
            frames_for(&mut rig, &[(16, 0x155)]),
            [&[0xD2, 0x61, 0x80][..], &[0x1E, 0x61, 0x15, 0x55, 0, 0x04]]
        );
    });
}

#[test]
fn the_tps92661_is_read_back_and_its_masks_are_written_only_when_they_change() {
    on_both(|mode| {
        let mut rig = Plan::new(&FIRST[..1])
            .each_pixel(|_, pixel| pixel.with_phase(Phase::of::<100>()))
            .started(mode);
        let (check, read_back) = (&[0xC8, 0xC0][..], &[0xD0, 0x20][..]);
        assert_eq!(
            frames_for(&mut rig, &[(0, 100), (1, 1023)]),
            [
                check,
                &[0x90, 0xB0, 0x03, 0, 0xFD, 0x0F, 0],
                &[0xD0, 0xB0],
                check,
                &[0x90, 0x20, 200, 99, 101, 101, 0],
                check,
                read_back
            ]
        );
        assert_eq!(
            frames_for(&mut rig, &[(0, 200)]),
            [check, &[0x90, 0x20, 44, 99, 101, 101, 1], check, read_back]
        );
    });
}

#[test]
fn supervising_a_healthy_lamp_writes_nothing() {
    on_both(|mode| {
        for parts in FAMILIES {
            let mut rig = Plan::new(parts).started(mode);
            rig.show(&rig.flat(300)).unwrap();
            rig.run(20);
            let (frames, _) = rig.traffic(|rig| rig.run(20));
            let read = if parts == FIRST { 4 } else { 5 };
            assert!(
                frames.len() > 20 && frames.iter().all(|frame| frame.len() == read),
                "{parts:?}"
            );
        }
    });
}

#[test]
fn by_default_the_third_generation_gets_whole_plain_blocks() {
    on_both(|mode| {
        let mut rig = Plan::new(&[Part::Tps92664; 2]).started(mode);
        let mut block = vec![0xB5, 0x20, 0x29, 0x00, 0x40, 0x80, 0xFF];
        block.extend([0; 12].into_iter().chain([0xF9, 0, 0, 0]));
        let changes = [(0, 1), (1, 258), (2, 515), (3, 1023)];
        assert_eq!(frames_for(&mut rig, &changes), [block]);
    });
}
