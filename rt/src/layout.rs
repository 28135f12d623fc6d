//! The memory layouts that generated code and the runtime share.
//!
//! Promises: zeroed memory is a valid value of every layout here but `Site`, `Shape` and `Template`.
//! The safe helpers rely on each descriptor describing live storage, which generated code guarantees;
//! the runtime keeps to that wherever it fills in a descriptor itself.

use std::ffi::{CStr, c_char};
use std::{fmt, ptr, slice};

use crate::memory;

/// A place in the source. Entry points take it as `&Site`, and it lives as long as the program.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Site {
    pub file: *const c_char,
    pub line: u32,
    pub column: u32,
}

// SAFETY: a site and the name of its file are constants.
unsafe impl Sync for Site {}

impl Site {
    /// For what happens at no place in the source, such as the last flush.
    pub const NOWHERE: &'static Site = &Site { file: ptr::null(), line: 0, column: 0 };
}

impl fmt::Display for Site {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if self.file.is_null() {
            return out.write_str(&std::env::args_os().next().unwrap_or_default().to_string_lossy());
        }
        // SAFETY: generated code points `file` at a constant that ends in NUL.
        let file = unsafe { CStr::from_ptr(self.file) };
        write!(out, "{}:{}:{}", file.to_string_lossy(), self.line, self.column)
    }
}

/// One dimension of a row.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Dimension {
    /// The lower bound less one, so that zeroes mean `[1:0]`.
    pub before: i64,
    pub upper: i64,
    /// Bytes from one element to the next.
    pub stride: i64,
}

impl Dimension {
    pub fn lower(&self) -> i64 {
        self.before.wrapping_add(1)
    }

    pub fn len(&self) -> usize {
        if self.upper < self.lower() { 0 } else { self.upper.wrapping_sub(self.before) as usize }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }
}

/// A row of rank `N`, or a name of a fixed row. Only NIL, among names, has a null base.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Row<const N: usize> {
    /// The element at the lower bounds; may be null if there is none.
    pub base: *mut u8,
    pub dimensions: [Dimension; N],
}

impl Row<1> {
    pub const EMPTY: Self =
        Row { base: ptr::null_mut(), dimensions: [Dimension { before: 0, upper: 0, stride: 0 }] };

    /// A fresh row `[1:n]` of these elements, which may hold pointers into the collected heap.
    ///
    /// The collector does not look into a `Vec`: to make a row of fresh rows or strings, use `from_fn`.
    pub fn new<T: Copy>(site: &Site, elements: &[T]) -> Self {
        Self::from_fn(site, elements.len(), |index| elements[index])
    }

    /// A fresh row `[1:count]` whose elements are made in order, counting from 0.
    pub fn from_fn<T>(site: &Site, count: usize, mut element: impl FnMut(usize) -> T) -> Self {
        let base = memory::allocate(site, count.saturating_mul(size_of::<T>()));
        for index in 0..count {
            // SAFETY: the object has room for `count` elements, and is aligned for any of our layouts.
            unsafe { base.cast::<T>().add(index).write(element(index)) };
        }
        Row {
            base,
            dimensions: [Dimension { before: 0, upper: count as i64, stride: size_of::<T>() as i64 }],
        }
    }

    pub fn lower(&self) -> i64 {
        self.dimensions[0].lower()
    }

    pub fn upper(&self) -> i64 {
        self.dimensions[0].upper
    }

    pub fn len(&self) -> usize {
        self.dimensions[0].len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The address of the element that is `index` places after the first.
    pub fn element(&self, index: usize) -> *mut u8 {
        self.base.wrapping_offset(index as isize * self.dimensions[0].stride as isize)
    }

    /// The address of each element, in order.
    pub fn elements(&self) -> impl DoubleEndedIterator<Item = *mut u8> + ExactSizeIterator + use<> {
        let row = *self;
        (0..row.len()).map(move |index| row.element(index))
    }
}

/// A row whose rank is known only at run time.
#[derive(Clone, Copy, Debug)]
pub struct AnyRow<'a> {
    pub base: *mut u8,
    pub dimensions: &'a [Dimension],
}

impl AnyRow<'_> {
    /// # Safety
    /// `descriptor` points at a `Row<rank>` that does not change while the result is in use.
    pub unsafe fn at(descriptor: *const u8, rank: usize) -> Self {
        let row = descriptor.cast::<Row<0>>();
        // SAFETY: the caller promises a base, and `rank` dimensions after it.
        unsafe { AnyRow { base: (*row).base, dimensions: slice::from_raw_parts(row.add(1).cast(), rank) } }
    }

    pub fn is_empty(&self) -> bool {
        self.dimensions.iter().any(Dimension::is_empty)
    }

    /// The number of elements.
    pub fn len(&self) -> usize {
        self.dimensions.iter().fold(1, |count, dimension| count.saturating_mul(dimension.len()))
    }

    /// Visits the address of each element, with the last subscript changing fastest.
    pub fn for_each(&self, visit: &mut impl FnMut(*mut u8)) {
        match self.dimensions {
            [] => visit(self.base),
            _ if self.is_empty() => {}
            [first, dimensions @ ..] => {
                for index in 0..first.len() as isize {
                    AnyRow { base: self.base.wrapping_offset(index * first.stride as isize), dimensions }
                        .for_each(visit);
                }
            }
        }
    }
}

/// Every one-dimensional row of CHAR in memory, value or name.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Text {
    pub row: Row<1>,
    /// The bytes at `base` that this one variable may append into. Whoever copies a descriptor writes 0.
    pub capacity: u64,
}

impl Text {
    pub const EMPTY: Self = Text { row: Row::EMPTY, capacity: 0 };

    /// A fresh string `[1:n]` of these bytes.
    pub fn new(site: &Site, bytes: &[u8]) -> Self {
        Self::filled(site, bytes.len(), |room| room.copy_from_slice(bytes))
    }

    /// A fresh string `[1:count]` of NULs, after `fill` has written to it.
    pub fn filled(site: &Site, count: usize, fill: impl FnOnce(&mut [u8])) -> Self {
        let base = memory::allocate_plain(site, count);
        // SAFETY: the object is fresh, zeroed and `count` bytes long.
        fill(unsafe { slice::from_raw_parts_mut(base, count) });
        Text {
            row: Row { base, dimensions: [Dimension { before: 0, upper: count as i64, stride: 1 }] },
            capacity: 0,
        }
    }

    pub fn lower(&self) -> i64 {
        self.row.lower()
    }

    pub fn upper(&self) -> i64 {
        self.row.upper()
    }

    pub fn len(&self) -> usize {
        self.row.len()
    }

    pub fn is_empty(&self) -> bool {
        self.row.is_empty()
    }

    /// The characters in order; borrowed unless they lie apart, as in a column of a `[,] CHAR`.
    pub fn bytes(&self) -> std::borrow::Cow<'_, [u8]> {
        match self.len() {
            0 => (&[][..]).into(),
            count if self.row.dimensions[0].stride == 1 => {
                // SAFETY: the descriptor describes `count` adjacent live bytes.
                unsafe { slice::from_raw_parts(self.row.base, count) }.into()
            }
            // SAFETY: each address is that of a live element.
            _ => self.row.elements().map(|element| unsafe { *element }).collect(),
        }
    }
}

/// A routine, called in C as `code(environ, arguments...)`.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Routine {
    /// Null if the routine has no value yet.
    pub code: *const u8,
    pub environ: *mut u8,
}

impl Routine {
    pub const NONE: Self = Routine { code: ptr::null(), environ: ptr::null_mut() };

    pub fn is_none(&self) -> bool {
        self.code.is_null()
    }

    /// Calls a routine without parameters. It may jump out, unwinding the caller.
    ///
    /// # Safety
    /// The routine has no parameters and yields `R`: `()`, `bool`, `i64` or `Format`.
    pub unsafe fn call<R>(&self, site: &Site) -> R {
        // SAFETY: the caller promises this signature, and `code` is not null.
        unsafe {
            std::mem::transmute::<*const u8, extern "C-unwind" fn(*mut u8) -> R>(self.code(site))(
                self.environ,
            )
        }
    }

    /// Calls a routine with one parameter that is a single pointer, such as a REF FILE.
    ///
    /// # Safety
    /// The routine takes such a pointer and yields `R`: `()`, `bool` or `i64`.
    pub unsafe fn call_with<A, R>(&self, site: &Site, argument: *mut A) -> R {
        type Code<A, R> = extern "C-unwind" fn(*mut u8, *mut A) -> R;
        // SAFETY: the caller promises this signature, and `code` is not null.
        unsafe { std::mem::transmute::<*const u8, Code<A, R>>(self.code(site))(self.environ, argument) }
    }

    /// The code, or a run-time error if there is none.
    pub fn code(&self, site: &Site) -> *const u8 {
        if self.is_none() {
            crate::error::fail(site, format_args!("{}", crate::error::NO_ROUTINE));
        }
        self.code
    }
}

/// A value of a mode that is known only at run time: the Report's ROWS, outtype, intype or number.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Item {
    /// `None` for SKIP.
    pub shape: Option<&'static Shape>,
    pub data: *const u8,
}

impl Item {
    /// The value inside any unions round it. A union with no value gives an item with no shape.
    pub fn ununited(self) -> Item {
        let Some(shape) = self.shape.filter(|shape| shape.kind == Kind::Union) else { return self };
        // SAFETY: a union starts with its tag.
        let tag = unsafe { self.data.cast::<u64>().read() };
        Item { shape: shape.member(tag), data: self.data.wrapping_add(shape.size as usize) }.ununited()
    }
}

/// A description of a mode.
#[repr(C)]
#[derive(Debug)]
pub struct Shape {
    pub kind: Kind,
    /// -2..=2 for sized modes; the rank for rows; the payload's offset for unions.
    pub size: i64,
    pub bytes: u64,
    pub count: u64,
    pub parts: *const Part,
    /// The mode as written.
    pub name: *const c_char,
}

// SAFETY: shapes are constants.
unsafe impl Sync for Shape {}

impl Shape {
    pub fn parts(&self) -> &'static [Part] {
        // SAFETY: generated code points `parts` at `count` constants.
        if self.count == 0 { &[] } else { unsafe { slice::from_raw_parts(self.parts, self.count as usize) } }
    }

    /// A row's element, or what a name refers to.
    pub fn inner(&self) -> &'static Shape {
        self.parts()[0].shape
    }

    /// The member of a union that has this tag.
    pub fn member(&self, tag: u64) -> Option<&'static Shape> {
        self.parts().iter().find(|part| part.key == tag).map(|part| part.shape)
    }

    pub fn name(&self) -> &'static str {
        // SAFETY: generated code points `name` at a constant that ends in NUL.
        if self.name.is_null() { "" } else { unsafe { CStr::from_ptr(self.name) }.to_str().unwrap_or("") }
    }
}

/// A field of a structure, a member of a union, a row's element, or what a name refers to.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Part {
    /// A field's offset, a member's tag, else 0.
    pub key: u64,
    pub shape: &'static Shape,
}

impl fmt::Debug for Part {
    // Modes may be recursive, so the shape is only named.
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}: {}", self.key, self.shape.name())
    }
}

#[repr(u64)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Void = 0,
    Int = 1,
    Real = 2,
    /// Has its two parts, like a structure.
    Compl = 3,
    Bits = 4,
    Bytes = 5,
    Bool = 6,
    Char = 7,
    Struct = 8,
    /// A `u64` tag, 0 for no value, and the payload at `size`.
    Union = 9,
    Row = 10,
    /// Only under a `Name`. Assigning to it installs new storage, and never overwrites the old.
    FlexRow = 11,
    /// A pointer.
    Name = 12,
    /// A name of a fixed row: its descriptor.
    RowName = 13,
    /// PROC (REF FILE) VOID.
    Layout = 14,
    Format = 15,
}

#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Format {
    /// Null if the format has no value yet.
    pub template: *const Template,
    /// The dynamic units, each a PROC INT or a PROC FORMAT.
    pub parts: *const Routine,
}

/// The constant part of a format text.
#[repr(C)]
#[derive(Debug)]
pub struct Template {
    /// Null at first; the runtime's to use.
    pub cache: std::sync::atomic::AtomicPtr<u8>,
    pub length: u64,
    pub bytes: *const u8,
}

impl Template {
    pub fn bytes(&self) -> &'static [u8] {
        if self.length == 0 {
            &[]
        } else {
            // SAFETY: generated code points `bytes` at `length` constant bytes.
            unsafe { slice::from_raw_parts(self.bytes, self.length as usize) }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_string_gives_its_bytes_back_whatever_its_stride() {
        let mut text = Text::new(Site::NOWHERE, b"abcdef");
        assert_eq!(&*text.bytes(), b"abcdef");
        text.row.dimensions[0] = Dimension { before: 4, upper: 7, stride: 2 };
        assert_eq!((text.lower(), text.upper(), &*text.bytes()), (5, 7, &b"ace"[..]));
    }

    #[test]
    fn a_dimension_is_counted_at_the_extremes() {
        assert_eq!(Dimension::default().len(), 0);
        assert_eq!(Dimension { before: 5, upper: -5, stride: 1 }.len(), 0);
        assert_eq!(Dimension { before: i64::MAX, upper: i64::MIN + 1, stride: 1 }.len(), 2);
    }
}
