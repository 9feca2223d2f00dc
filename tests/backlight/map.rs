//! Zone maps, good and bad.

use ti_lmm::backlight::{Connection, MapError, ZoneMap, tida020001};
use ti_lmm::tlc6c57xx::Output::{self, B0, B7, G0, G1, R0, R1};
use ti_lmm::tlc6c57xx::Part::{self, Tlc6c5716, Tlc6c5724};

const PARTS: [Part; 2] = [Tlc6c5724, Tlc6c5716];
/// Four and three, in an order of our own.
pub const SEVEN: [Part; 7] = [
    Tlc6c5724, Tlc6c5716, Tlc6c5724, Tlc6c5724, Tlc6c5716, Tlc6c5724, Tlc6c5716,
];

fn line(column: usize, row: usize, chip: usize, output: Output) -> Connection {
    Connection {
        column,
        row,
        chip,
        output,
    }
}

#[test]
fn a_list_and_a_grid_give_the_same_map() {
    let list = [
        line(0, 0, 1, B7),
        line(1, 0, 0, G0),
        line(0, 1, 0, B7),
        line(1, 1, 1, R0),
    ];
    let map = ZoneMap::new(PARTS, &[list[3], list[1], list[0], list[2]]).unwrap();
    assert_eq!(
        Ok(map),
        ZoneMap::from_rows(PARTS, &[[(1, B7), (0, G0)], [(0, B7), (1, R0)]])
    );
    assert!(map.connections().eq(list));
    assert_eq!((map.zone(0, B7), map.zone(0, R0)), (Some((0, 1)), None));
    assert_eq!((map.output(2, 0), map.output(0, 2)), (None, None));
    assert_eq!(format!("{:?}", map.fitted()), "[{G0, B7}, {R0, B7}]");
}

#[test]
fn each_kind_of_bad_line_is_refused() {
    let good = [line(0, 0, 0, R0), line(1, 0, 0, G0), line(1, 1, 1, R0)];
    let hole = ZoneMap::<2, 2, 2>::new(PARTS, &good).unwrap_err();
    assert_eq!(hole, MapError::Hole { column: 0, row: 1 });
    for (bad, error) in [
        (line(1, 0, 0, R1), MapError::DuplicateZone as fn(_) -> _),
        (line(0, 1, 1, R0), MapError::DuplicateOutput),
        (line(2, 1, 0, R1), MapError::NoSuchZone),
        (line(0, 2, 0, R1), MapError::NoSuchZone),
        (line(0, 1, 2, R1), MapError::NoSuchChip),
        (line(0, 1, 256, R1), MapError::NoSuchChip),
        (line(0, 1, 1, G1), MapError::NoSuchOutput),
    ] {
        assert_eq!(
            ZoneMap::<2, 2, 2>::new(PARTS, &[&good[..], &[bad]].concat()),
            Err(error(bad))
        );
    }
    assert_eq!(
        ZoneMap::from_rows(PARTS, &[[(1, B0), (1, B0)]])
            .unwrap_err()
            .to_string(),
        "zone map: column 1, row 0 on OUTB0 of chip 1: that output already has a zone"
    );
}

#[test]
fn the_reference_design_uses_every_output_of_its_seven_chips() {
    let map = tida020001::ZoneMap::in_order(SEVEN).unwrap();
    assert_eq!(*map.fitted(), SEVEN.map(Part::outputs));
    assert_eq!(
        [(6, 1), (7, 1), (17, 7)].map(|(x, y)| map.output(x, y).unwrap()),
        [(1, R0), (1, B0), (6, B7)]
    );

    let mut short = SEVEN;
    short[0] = Tlc6c5716;
    let error = Err(MapError::ChainTooShort {
        outputs: 136,
        zones: 144,
    });
    assert_eq!(tida020001::ZoneMap::in_order(short), error);
    assert_eq!(
        tida020001::ZoneMap::new(short, &map.connections().collect::<Vec<_>>()),
        error
    );
    assert_eq!(
        ZoneMap::<3, 1, 2>::in_order(PARTS)
            .unwrap()
            .fitted()
            .map(|set| set.len()),
        [3, 0]
    );
}
