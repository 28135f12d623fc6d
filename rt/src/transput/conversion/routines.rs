//! The prelude's routines that convert a number to a STRING.

use std::mem::MaybeUninit;

use super::{
    Floating, IntField, Number, bits_of, checked_radix, checked_width, fixed, radix_digits, real, whole,
};
use crate::error::fail;
use crate::layout::{Item, Kind, Site, Text};
use crate::transput::scratch::Scratch;
use crate::transput::straighten::Value;

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_whole(site: &Site, result: &mut MaybeUninit<Text>, item: &Item, width: i64) {
    result.write(match Value::of(site, item).int().and_then(|int| IntField::new(int, width)) {
        Some(field) => Text::filled(site, field.length, |room| field.write(room).fill(b' ')),
        None => string(site, |out| whole(&number(site, item), checked_width(site, width), out)),
    });
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_fixed(
    site: &Site,
    result: &mut MaybeUninit<Text>,
    item: &Item,
    width: i64,
    after: i64,
) {
    let (width, after) = (checked_width(site, width), checked_width(site, after));
    result.write(string(site, |out| fixed(&number(site, item), width, after, out)));
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_real_string(
    site: &Site,
    result: &mut MaybeUninit<Text>,
    item: &Item,
    width: i64,
    after: i64,
    exp: i64,
    modifier: i64,
) {
    let [width, after, exp] = [width, after, exp].map(|width| checked_width(site, width));
    result
        .write(string(site, |out| real(&number(site, item), Floating { width, after, exp }, modifier, out)));
}

#[unsafe(no_mangle)]
extern "C-unwind" fn a68_bits_string(
    site: &Site,
    result: &mut MaybeUninit<Text>,
    item: &Item,
    width: i64,
    radix: i64,
) {
    let value = Value::of(site, item);
    if !matches!(value.shape, shape if shape.kind == Kind::Bits || shape.kind == Kind::Int && shape.size < 2)
    {
        fail(site, format_args!("`bits` takes a BITS or an INT, not {}", value.shape.name()));
    }
    let (width, radix) = (checked_width(site, width).unsigned_abs() as usize, checked_radix(site, radix));
    result.write(string(site, |out| radix_digits(bits_of(value).0, width, radix, out)));
}

#[inline(always)]
fn number(site: &Site, item: &Item) -> Number {
    let value = Value::of(site, item);
    Number::of(value).unwrap_or_else(|| fail(site, format_args!("{} is not a number", value.shape.name())))
}

#[inline]
fn string(site: &Site, convert: impl FnOnce(&mut Vec<u8>) -> bool) -> Text {
    let mut characters = Scratch::take();
    convert(&mut characters);
    Text::new(site, &characters)
}
