//! The operations on rows that are too large, or too rare, to be generated in line.

use std::ptr;

use crate::error::fail;
use crate::layout::{AnyRow, Dimension, Item, Kind, Row, Site, Text};
use crate::{fault, memory};

/// Copies the elements of one row to another of the same lengths, as if through a third.
///
/// # Safety
/// Both point at descriptors of rank `rank` whose elements have `element_bytes` bytes.
#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn a68_copy_row(to: *const u8, from: *const u8, rank: usize, element_bytes: usize) {
    // SAFETY: the caller promises the descriptors; the buffer has room for all the elements.
    unsafe {
        let (to, from) = (AnyRow::at(to, rank), AnyRow::at(from, rank));
        if to.is_empty() || element_bytes == 0 {
            return;
        }
        let bytes = to.len() * element_bytes;
        if is_packed(to, element_bytes) && is_packed(from, element_bytes) {
            return ptr::copy(from.base, to.base, bytes);
        }
        let (target, source) = (extent(to, element_bytes), extent(from, element_bytes));
        if target.end <= source.start || source.end <= target.start {
            return copy_apart(to, from, element_bytes);
        }
        // Scanned, because for a moment it may hold the only copy of a name.
        let buffer = memory::allocate(Site::NOWHERE, bytes);
        let mut stride = bytes as i64;
        let pack = |dimension: &Dimension| {
            stride /= dimension.len() as i64;
            Dimension { stride, ..*dimension }
        };
        let dimensions: Vec<Dimension> = to.dimensions.iter().map(pack).collect();
        let between = AnyRow { base: buffer, dimensions: &dimensions };
        copy_apart(between, from, element_bytes);
        copy_apart(to, between, element_bytes);
    }
}

/// The same for `count` elements of rows of one dimension.
///
/// # Safety
/// Each base and stride leads to that many elements of `element_bytes` bytes.
#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn a68_copy_vector(
    to: *mut u8,
    to_stride: i64,
    from: *mut u8,
    from_stride: i64,
    count: i64,
    element_bytes: usize,
) {
    let [to, from] = [(to, to_stride), (from, from_stride)]
        .map(|(base, stride)| Row::<1> { base, dimensions: [Dimension { before: 0, upper: count, stride }] });
    // SAFETY: these are descriptors of the elements that the caller promises.
    unsafe { a68_copy_row((&raw const to).cast(), (&raw const from).cast(), 1, element_bytes) }
}

/// Whether the elements follow each other without gaps, the last subscript changing fastest.
fn is_packed(row: AnyRow, element_bytes: usize) -> bool {
    let mut bytes = element_bytes as i64;
    row.dimensions.iter().rev().all(|dimension| {
        let fits = dimension.stride == bytes || dimension.len() == 1;
        bytes *= dimension.len() as i64;
        fits
    })
}

/// The addresses between which a row that is not empty lies.
fn extent(row: AnyRow, element_bytes: usize) -> std::ops::Range<i64> {
    let base = row.base.addr() as i64;
    row.dimensions.iter().fold(base..base + element_bytes as i64, |range, dimension| {
        let reach = (dimension.len() as i64 - 1) * dimension.stride;
        range.start + reach.min(0)..range.end + reach.max(0)
    })
}

/// # Safety
/// The rows have the same lengths, none of them 0, and share no storage.
unsafe fn copy_apart(to: AnyRow, from: AnyRow, element_bytes: usize) {
    let ([first, rest @ ..], [source, source_rest @ ..]) = (to.dimensions, from.dimensions) else { return };
    let pairs = (0..first.len() as isize).map(|index| {
        (
            to.base.wrapping_offset(index * first.stride as isize),
            from.base.wrapping_offset(index * source.stride as isize),
        )
    });
    // SAFETY: each pair of addresses is that of two elements, or of two rows of one dimension fewer.
    unsafe {
        match element_bytes {
            _ if !rest.is_empty() => pairs.for_each(|(to, from)| {
                let (to, from) =
                    (AnyRow { base: to, dimensions: rest }, AnyRow { base: from, dimensions: source_rest });
                copy_apart(to, from, element_bytes);
            }),
            bytes if first.stride == bytes as i64 && source.stride == bytes as i64 => {
                ptr::copy_nonoverlapping(from.base, to.base, bytes * first.len());
            }
            // With a constant size, each copy is a load and a store.
            1 => pairs.for_each(|(to, from)| ptr::copy_nonoverlapping(from, to, 1)),
            8 => pairs.for_each(|(to, from)| ptr::copy_nonoverlapping(from, to, 8)),
            16 => pairs.for_each(|(to, from)| ptr::copy_nonoverlapping(from, to, 16)),
            bytes => pairs.for_each(|(to, from)| ptr::copy_nonoverlapping(from, to, bytes)),
        }
    }
}

/// `+:=` on a string variable. Its room doubles, so that appending takes constant time on average.
///
/// # Safety
/// `base`, `count` and `stride` describe live characters, which may be the variable's own.
#[unsafe(no_mangle)]
pub(crate) unsafe extern "C-unwind" fn a68_append(
    site: &Site,
    variable: &mut Text,
    base: *mut u8,
    count: i64,
    stride: i64,
) {
    let added = Row { base, dimensions: [Dimension { before: 0, upper: count, stride }] };
    let (old, length) = (variable.row, variable.len() + added.len());
    // SAFETY: the variable has room for `length` bytes when they are written, and no row covers the
    // bytes past its old end.
    unsafe {
        if length as u64 > variable.capacity {
            // The collector adds a byte, and then rounds up to 16.
            let capacity = (length + variable.len()) | 15;
            let room = memory::allocate_raw(site, capacity);
            gather(room, &old);
            (variable.row.base, variable.capacity) = (room, capacity as u64);
        }
        gather(variable.row.base.add(old.len()), &added);
    }
    variable.row.dimensions = [Dimension { before: 0, upper: length as i64, stride: 1 }];
}

/// # Safety
/// `room` has a byte for each character, apart from them.
unsafe fn gather(room: *mut u8, characters: &Row<1>) {
    // SAFETY: the caller promises the room, and the descriptor its elements.
    unsafe {
        if characters.dimensions[0].stride == 1 {
            ptr::copy_nonoverlapping(characters.base, room, characters.len());
        } else {
            characters.elements().enumerate().for_each(|(index, character)| *room.add(index) = *character);
        }
    }
}

/// LWB or UPB of a row whose mode is known only at run time.
#[unsafe(no_mangle)]
extern "C-unwind" fn a68_bound(site: &Site, row: &Item, dimension: i64, upper: bool) -> i64 {
    let dimensions = row_in(site, row).dimensions;
    let Some(found) = dimensions.get((dimension as usize).wrapping_sub(1)) else {
        fail(site, format_args!("{}", fault::no_dimension(dimension, dimensions.len() as i64)))
    };
    if upper { found.upper } else { found.lower() }
}

/// Monadic ELEMS of such a row.
#[unsafe(no_mangle)]
extern "C-unwind" fn a68_elements(site: &Site, row: &Item) -> i64 {
    row_in(site, row).len() as i64
}

fn row_in<'a>(site: &Site, item: &'a Item) -> AnyRow<'a> {
    let Item { shape, data } = item.ununited();
    match shape.filter(|shape| matches!(shape.kind, Kind::Row | Kind::FlexRow | Kind::RowName)) {
        // SAFETY: the item's data is a descriptor of the shape's rank.
        Some(shape) => unsafe { AnyRow::at(data, shape.size as usize) },
        None => fail(site, format_args!("the union whose bounds are asked for has no value")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn dimension(length: i64, step: i64) -> Dimension {
        Dimension { before: 0, upper: length, stride: step * 8 }
    }

    /// Copies between two views of the numbers 0 to 8, each given by its first element and dimensions.
    fn copied<const N: usize>(to: (usize, [Dimension; N]), from: (usize, [Dimension; N])) -> [i64; 9] {
        let mut numbers = std::array::from_fn(|index| index as i64);
        let base = numbers.as_mut_ptr();
        let [to, from] =
            [to, from].map(|(first, dimensions)| Row { base: base.wrapping_add(first).cast(), dimensions });
        // SAFETY: each test keeps its views within the nine numbers.
        unsafe { a68_copy_row(ptr::from_ref(&to).cast(), ptr::from_ref(&from).cast(), N, 8) };
        numbers
    }

    #[test]
    fn overlapping_rows_are_copied_as_if_at_once() {
        assert_eq!(copied((1, [dimension(4, 1)]), (0, [dimension(4, 1)])), [0, 0, 1, 2, 3, 5, 6, 7, 8]);
        assert_eq!(copied((2, [dimension(4, 2)]), (0, [dimension(4, 2)])), [0, 1, 0, 3, 2, 5, 4, 7, 6]);
        assert_eq!(copied((0, [dimension(9, 1)]), (8, [dimension(9, -1)])), [8, 7, 6, 5, 4, 3, 2, 1, 0]);
        let (matrix, transposed) = ([dimension(3, 3), dimension(3, 1)], [dimension(3, 1), dimension(3, 3)]);
        assert_eq!(copied((0, matrix), (0, transposed)), [0, 3, 6, 1, 4, 7, 2, 5, 8]);
    }

    #[test]
    fn a_string_appended_to_itself_leaves_the_old_value_alone() {
        let old = Text::new(Site::NOWHERE, b"ab");
        let mut variable = old;
        for _ in 0..4 {
            let (base, count) = (variable.row.base, variable.len() as i64);
            // SAFETY: these are the variable's own characters.
            unsafe { a68_append(Site::NOWHERE, &mut variable, base, count, 1) };
        }
        assert_eq!(*variable.bytes(), *b"ab".repeat(16));
        assert_eq!(*old.bytes(), *b"ab");
    }
}
