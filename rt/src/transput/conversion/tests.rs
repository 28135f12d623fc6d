use super::magnitude::{Decimal, Magnitude};
use super::quad::Quad;
use super::*;

fn text(convert: impl FnOnce(&mut Vec<u8>) -> bool) -> String {
    let mut out = b"<".to_vec();
    let fits = convert(&mut out);
    assert_eq!(fits, !out.contains(&ERROR_CHAR));
    String::from_utf8(out).unwrap().split_off(1)
}

fn fixed_real(value: f64, width: i64, after: i64) -> String {
    text(|out| fixed(&Number::real(value), width, after, out))
}

#[test]
fn whole_places_its_sign_by_the_width() {
    let shown = |value, width| text(|out| whole(&Number::int(value, 1), width, out));
    assert_eq!([shown(5, 0), shown(5, 3), shown(5, -3), shown(-5, -3)], ["5", " +5", "  5", " -5"]);
    assert_eq!([shown(5, 1), shown(-5, -1), shown(123, 3)], ["*", "*", "***"]);
    assert_eq!(shown(i128::MIN, 0), "-170141183460469231731687303715884105728");
}

#[test]
fn a_narrow_field_agrees_with_whole() {
    let powers = (0..19).map(|power| 10_i64.pow(power));
    for value in powers.flat_map(|power| [power - 1, power, -power]).chain([i64::MIN, i64::MAX]) {
        for width in -32..=32 {
            let (mut general, mut narrow) = (Vec::new(), Vec::new());
            let fits = whole(&Number::int(value.into(), 0), width, &mut general);
            IntField::new(value, width).inspect(|field| field.append(&mut narrow));
            assert_eq!(narrow, if fits { general } else { Vec::new() }, "{value} in {width}");
        }
    }
}

#[test]
fn fixed_gives_up_decimals_before_it_gives_up() {
    assert_eq!(fixed_real(0.5, 5, 2), "+0.50");
    assert_eq!(fixed_real(0.5, 4, 2), "+.50");
    assert_eq!(fixed_real(-0.001, 0, 2), "-.00");
    assert_eq!(fixed_real(0.3, 0, 0), "0");
    assert_eq!(fixed_real(123.456, 6, 3), "+123.5");
    assert_eq!(fixed_real(9.999, -4, 2), "10.0");
    assert_eq!(fixed_real(123.456, -2, 1), "**");
    assert_eq!(fixed_real(f64::NEG_INFINITY, 6, 2), "  -inf");
}

#[test]
fn ties_and_long_fractions_are_as_in_genie() {
    assert_eq!([fixed_real(0.125, 0, 2), fixed_real(2.125, 0, 2)], [".13", "2.12"]);
    assert_eq!(fixed_real(0.3, 0, 20), ".29999999999999900000");
    assert_eq!(fixed_real(10.0, 0, 15), "10.00000000000000");
}

#[test]
fn a_field_of_no_width_always_fits() {
    assert_eq!(fixed_real(1e22, 0, 2), "10000000000000000000000.00");
    assert_eq!(fixed_real(f64::MAX, 0, 0).len(), 309);
}

#[test]
fn float_widens_its_exponent() {
    let shown = |value, width, after, exp, modifier| {
        text(|out| real(&Number::real(value), Floating { width, after, exp }, modifier, out))
    };
    assert_eq!(shown(123.456, 10, 3, 2, 1), "+12.346e+1");
    assert_eq!(shown(123.456, 12, 3, 0, 1), "+123456.0e-3");
    assert_eq!(shown(1e100, 9, 3, 2, 1), "+1.0e+100");
    assert_eq!(shown(9.9999, 8, 2, 2, 1), "+1.00e+1");
    assert_eq!(shown(999.9999999999995, 22, 14, 4, 1), "+1.00000000000000e  +3");
    assert_eq!(shown(5e-324, 10, 2, 4, 1), "+4.94e-324");
    assert_eq!(shown(12345.678, 14, 4, 3, 3), "+12345.678e +0");
    assert_eq!(shown(12345.678, 14, 4, 3, -1), "+1.2345678e +4");
    assert!(shown(1.0, 300, 0, 4, 99).starts_with("+1000"));
    assert!(shown(1.0, 400, 2, 4, 1).starts_with("+1000"));
}

#[test]
fn decimals_round_half_up_and_carry() {
    let shown = |digits: &str, exponent, after| {
        let decimal = Decimal { digits: digits.into(), exponent, shown: 6 };
        let number =
            Number { negative: false, absolute: Absolute::Real(Magnitude::Decimal(decimal)), size: 2 };
        text(|out| fixed(&number, 0, after, out))
    };
    assert_eq!([shown("9995", 1, 2), shown("5", -2, 2), shown("4", -5, 2)], ["10.00", ".01", ".00"]);
    assert_eq!(
        [shown("5", 0, 0), shown("12", 4, 1), shown("123456789", 1, 8)],
        ["1", "1200.0", "1.23456000"]
    );
}

#[test]
fn the_shortcut_agrees_with_binary128() {
    let mut state = 1_u64;
    for _ in 0..20_000 {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        let after = (state >> 8) as usize % 8;
        let value = (state >> 34) as f64 / [128.0, 1e3, 1e7, 3e12][(state >> 16) as usize % 4];
        let (mut short, mut long) = (Vec::new(), Vec::new());
        let before = Magnitude::Double(value).put_digits(after, &mut short);
        assert_eq!(before, Magnitude::Quad(Quad::from_double(value)).put_digits(after, &mut long));
        assert_eq!(short, long, "{value} to {after} places");
    }
}
