//! Grids, aim, mirrors, bends and blends.

use ti_lmm::beam::{Angle, Area, Config, Geometry, Object, blend};
use ti_lmm::schedule::Scale;
use ti_lmm::units::Width;

use crate::rig::*;

fn bend<const N: usize>(geometry: Geometry<'_, N>, pattern: [u16; N], by: i16) -> [u16; N] {
    let bent = geometry.bend(&pattern.map(Width::saturating), angle(by));
    bent.map(Width::get)
}

#[test]
fn angles_print_in_degrees() {
    let printed = [-1205, -5, 0, 350].map(|value| angle(value).to_string());
    assert_eq!(printed, ["-12.05°", "-0.05°", "0.00°", "3.50°"]);
    assert_eq!(Angle::degrees(-128).to_centidegrees(), -12_800);
}

#[test]
fn a_grid_leaves_no_gap_where_the_field_does_not_divide() {
    assert_eq!(
        area(-50, 50, -100, 300).grid::<6, 2>(),
        [
            area(-50, -17, -100, 100),
            area(-17, 16, -100, 100),
            area(16, 50, -100, 100),
            area(-50, -17, 100, 300),
            area(-17, 16, 100, 300),
            area(16, 50, 100, 300),
        ]
    );
}

#[test]
fn aim_and_mirror_choose_the_pixel_that_really_points_at_the_car() {
    static GRID: [Area; 20] = area(-200, 300, -200, 200).grid::<20, 4>();
    let plain = Geometry::new(&GRID);
    let hard = Config::new().with_margin(angle(0)).with_soft_edge(angle(0));
    for (geometry, pixel) in [
        (plain, 13),
        (plain.with_aim(angle(100), angle(0)), 12),
        (plain.with_aim(angle(0), angle(100)), 8),
        (plain.mirrored(), 10),
        (plain.mirrored().mirrored(), 13),
        (plain.mirrored().with_aim(angle(200), angle(-100)), 17),
        (plain.with_aim(angle(200), angle(-100)).mirrored(), 17),
    ] {
        let mut rig = Rig::new(geometry, &LOW, &HIGH, hard);
        let output = rig.frame(&[Object::new(area(140, 160, 40, 60))]);
        assert_eq!(dark(&output), [pixel], "{geometry:?}");
    }
}

#[test]
fn a_bend_moves_the_beam_by_fractions_of_a_pixel_and_keeps_the_edges_lit() {
    let pixels = span(-200, 300).grid::<5, 1>();
    let (geometry, beam) = (Geometry::new(&pixels), [100, 200, 1000, 400, 0]);
    assert_eq!(bend(geometry, beam, 0), beam);
    assert_eq!(bend(geometry, beam, 100), [100, 100, 200, 1000, 400]);
    assert_eq!(bend(geometry, beam, -150), [600, 700, 200, 0, 0]);
    assert_eq!(bend(geometry, beam, 1), [100, 199, 992, 406, 4]);
    assert_eq!(bend(geometry, beam, i16::MAX), [100; 5]);
    assert_eq!(bend(geometry, beam, i16::MIN), [0; 5]);
}

#[test]
fn a_bend_is_to_the_drivers_right_whatever_the_aim_and_the_mirror() {
    let pixels = span(-200, 300).grid::<5, 1>();
    let (geometry, spot) = (Geometry::new(&pixels), [0, 0, 800, 0, 0]);
    let aimed = geometry.with_aim(angle(100), angle(70));
    assert_eq!(bend(geometry.mirrored(), spot, 100), [0, 800, 0, 0, 0]);
    assert_eq!(bend(aimed, spot, 0), [0, 800, 0, 0, 0]);
    assert_eq!(bend(aimed, spot, 100), spot);
    assert_eq!(bend(aimed.mirrored(), spot, 0), [0, 0, 0, 800, 0]);
}

#[test]
fn a_bend_keeps_to_rows_that_are_uneven_overlap_and_are_wired_in_any_order() {
    let pixels = [
        area(100, 500, -195, 105),
        area(-150, 150, -100, 200),
        area(-150, 150, -200, 100),
        area(50, 350, -90, 190),
        area(-50, 250, -210, 100),
    ];
    let bent = bend(Geometry::new(&pixels), [900, 0, 100, 40, 500], 50);
    assert_eq!(bent, [800, 0, 100, 30, 300]);
}

#[test]
fn a_row_reaches_a_quarter_of_the_shorter_pixel_up_and_down() {
    let moved = |bottom, top| {
        let pixels = [area(0, 100, 100, 500), area(100, 200, bottom, top)];
        bend(Geometry::new(&pixels), [800, 0], 100)[1]
    };
    assert_eq!([moved(250, 450), moved(251, 451)], [800, 0]);
    assert_eq!([moved(150, 350), moved(149, 349)], [800, 0]);
}

#[test]
fn pixels_with_one_centre_keep_their_own_widths_in_a_slight_bend() {
    let pixels = [span(0, 100), span(-100, 200), span(100, 200)];
    let geometry = Geometry::new(&pixels);
    assert_eq!(bend(geometry, [100, 900, 100], -1), [100, 892, 100]);
    // Their neighbour takes after the first of them.
    assert_eq!(bend(geometry, [100, 900, 0], 50)[2], 50);
}

#[test]
fn a_reflected_beam_has_left_and_right_swapped_on_a_lopsided_lamp() {
    let pixels = span(-200, 300).grid::<5, 1>();
    let beam = [100, 200, 1000, 400, 0].map(Width::saturating);
    let reflected = Geometry::new(&pixels).reflect(&beam);
    assert_eq!(reflected.map(Width::get), [400, 1000, 200, 100, 100]);
}

#[test]
fn a_blend_is_exact_at_its_ends_and_rounds_between_them() {
    let from = [0, 1023, 7].map(Width::saturating);
    let to = [1023, 0, 7].map(Width::saturating);
    assert_eq!(blend(&from, &to, Scale::ZERO), from);
    assert_eq!(blend(&from, &to, Scale::FULL), to);
    let quarter = blend(&from, &to, Scale::of::<256>());
    assert_eq!(quarter.map(Width::get), [256, 767, 7]);
}

#[test]
fn the_order_of_the_pixels_changes_no_bend() {
    let pixels = area(-1000, 1400, -300, 300).grid::<36, 3>();
    let mut random = fastrand::Rng::with_seed(14);
    for round in 0..200 {
        let (beam, by) = ([0; 36].map(|_| random.u16(..1024)), random.i16(-900..900));
        let mut order: [usize; 36] = std::array::from_fn(|place| place);
        match round % 4 {
            0 => random.shuffle(&mut order),
            1 => order.reverse(),
            2 => order.sort_by_key(|place| place % 12),
            _ => order.swap(random.usize(..36), random.usize(..36)),
        }
        let bent = bend(Geometry::new(&pixels), beam, by);
        let (pixels, beam) = (order.map(|at| pixels[at]), order.map(|at| beam[at]));
        let reordered = bend(Geometry::new(&pixels), beam, by);
        assert_eq!(reordered, order.map(|at| bent[at]), "round {round}");
    }
}
