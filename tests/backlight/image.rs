//! From pixels to zone levels, and the filters.

use ti_lmm::backlight::{
    Analyser, ImageError, Method, Permille, SpatialFilter, TemporalFilter, Zones,
};

const METHODS: [Method; 3] = [Method::Maximum, Method::Average, Method::ErrorCorrected];

#[test]
fn the_three_methods_give_their_textbook_levels() {
    let levels = METHODS.map(|method| {
        let mut analyser = Analyser::<2, 1>::new(4, 2, method).unwrap();
        analyser.push_row(&[0, 0, 90, 90]).unwrap();
        analyser
            .push_rgb_row(&[[0, 0, 0], [1, 2, 200], [90, 0, 0], [0, 90, 0]])
            .unwrap();
        analyser.finish().unwrap().rows()[0]
    });
    // 50 + (150 + 150² / 255) / 2 = 169.1
    assert_eq!(levels, [[200, 90], [50, 90], [169, 90]]);
}

#[test]
fn any_size_of_image_matches_the_formulas_in_floating_point() {
    let mut random = fastrand::Rng::with_seed(1);
    for (round, method) in METHODS.into_iter().cycle().take(60).enumerate() {
        let (width, height) = (18 + round * 7 % 90, 8 + round * 5 % 40);
        let mut analyser = Analyser::<18, 8>::new(width as u16, height as u16, method).unwrap();
        for _frame in 0..2 {
            let mut pixel = |_| random.u8(..) >> random.u8(..4);
            let image: Vec<Vec<u8>> = (0..height)
                .map(|_| (0..width).map(&mut pixel).collect())
                .collect();
            image.iter().for_each(|row| analyser.push_row(row).unwrap());
            let expected = Zones::from_fn(|x, y| {
                let rows = image[y * height / 8..(y + 1) * height / 8].iter();
                let pixels = rows.flat_map(|row| &row[x * width / 18..(x + 1) * width / 18]);
                let pixels: Vec<_> = pixels.map(|&pixel| f64::from(pixel)).collect();
                let mean = (pixels.iter().sum::<f64>() / pixels.len() as f64).round();
                let d = pixels.iter().copied().fold(0.0, f64::max) - mean;
                (mean + [d, 0.0, (d + d * d / 255.0) / 2.0][round % 3]).round() as u8
            });
            assert_eq!(analyser.finish(), Ok(expected), "{width} x {height}");
        }
    }
}

#[test]
fn a_white_zone_too_large_for_32_bits_stays_white() {
    let mut analyser = Analyser::<1, 1>::new(u16::MAX, 260, Method::Average).unwrap();
    let row = vec![(); u16::MAX.into()];
    (0..260).for_each(|_| analyser.push_row_with(&row, |()| 255).unwrap());
    assert_eq!(analyser.finish(), Ok(Zones::FULL));
}

#[test]
fn an_image_of_the_wrong_size_is_refused_and_nothing_is_lost() {
    for (width, height) in [(17, 8), (18, 7), (0, 0)] {
        let error = Analyser::<18, 8>::new(width, height, Method::Maximum).unwrap_err();
        assert_eq!(
            error,
            ImageError::TooSmall {
                columns: 18,
                rows: 8
            }
        );
    }
    let mut analyser = Analyser::<1, 1>::new(2, 2, Method::Average).unwrap();
    analyser.push_row(&[255, 255]).unwrap();
    analyser.reset();
    analyser.push_row(&[10, 20]).unwrap();
    assert_eq!(
        analyser.push_row(&[255; 3]),
        Err(ImageError::Width {
            expected: 2,
            found: 3
        })
    );
    assert_eq!(
        analyser.finish(),
        Err(ImageError::Height {
            expected: 2,
            found: 1
        })
    );
    analyser.push_row(&[30, 40]).unwrap();
    assert_eq!(
        analyser.push_row(&[255; 2]),
        Err(ImageError::Height {
            expected: 2,
            found: 3
        })
    );
    assert_eq!(analyser.finish(), Ok(Zones::all(25)));
}

#[test]
fn a_spatial_filter_lifts_the_neighbours_and_keeps_the_highlight() {
    let spot = Zones::new([[0, 0, 0, 0], [0, 200, 0, 0], [0, 0, 0, 0]]);
    let spread = SpatialFilter::Spread(Permille::of::<300>());
    assert_eq!(SpatialFilter::Off.apply(&spot), spot);
    assert_eq!(
        SpatialFilter::Smooth.apply(&spot).rows(),
        &[[12, 16, 12, 0], [22, 200, 22, 0], [12, 16, 12, 0]]
    );
    assert_eq!(
        spread.apply(&spot).rows(),
        &[[60, 60, 60, 0], [60, 200, 60, 0], [60, 60, 60, 0]]
    );
    // The corner counts again for the zones beyond the edge.
    assert_eq!(
        SpatialFilter::Smooth
            .apply(&Zones::new([[0, 0], [0, 100]]))
            .rows(),
        &[[6, 14], [17, 100]]
    );
    for filter in [SpatialFilter::Smooth, SpatialFilter::Spread(Permille::MAX)] {
        for flat in [0, 1, 128, 255].map(Zones::<3, 3>::all) {
            assert_eq!(filter.apply(&flat), flat);
        }
    }
}

#[test]
fn the_temporal_filter_rises_fast_falls_slowly_and_arrives_exactly() {
    let mut filter = TemporalFilter::new().with_scene_change(255);
    assert_eq!(filter.apply(&Zones::new([[0, 255]])).rows(), &[[0, 255]]);
    let frames: Vec<_> = (0..60)
        .map(|_| filter.apply(&Zones::new([[255, 0]])).rows()[0])
        .collect();
    assert_eq!(frames[..3], [[128, 223], [191, 195], [223, 171]]);
    assert!(frames.is_sorted_by(|a, b| a[0] <= b[0] && a[1] >= b[1]));
    assert_eq!(frames[59], [255, 0]);
}

#[test]
fn flicker_is_damped_but_a_new_scene_is_taken_at_once() {
    let rate = Permille::of::<100>();
    let mut filter = TemporalFilter::<2, 2>::new().with_rates(rate, rate);
    let shown: Vec<_> = (0..60)
        .map(|frame| filter.apply(&Zones::all(100 + frame % 2 * 48)).rows()[0][0])
        .collect();
    assert!(
        shown[50..]
            .windows(2)
            .all(|pair| (2..=3).contains(&pair[0].abs_diff(pair[1])))
    );
    assert_eq!(filter.apply(&Zones::all(99)), Zones::all(99));
    filter.reset();
    assert_eq!(filter.apply(&Zones::all(120)), Zones::all(120));
}
