//! Straightening: the plain values, or the names of plain values, in an item of any mode.
//!
//! `get (f, a)` for `FLEX [1 : 2] STRUCT (INT n, STRING s) a` visits `n OF a[1]`, `s OF a[1]`, `n OF a[2]`, `s OF a[2]`.
//! Between two visits an event routine may assign to anything. A value does not change, since generated code has
//! frozen it. A variable may: so the walk keeps the descriptor of a flexible row as it found it, which keeps those
//! elements alive, and reads into a copy of a union. Nothing else in a variable can change its layout.
//!
//! Promises: a COMPL and a one-dimensional row of CHAR stay whole. A union stands for its present member,
//! or in output for nothing if it has none.

use std::borrow::Cow;
use std::ptr;

use crate::error::fail;
use crate::layout::{AnyRow, Dimension, Item, Kind, Part, Row, Shape, Site, Text};
use crate::memory;
use crate::text::bytes::{self, Bytes};

/// Live storage that holds a value of this shape. Only generated code's items give rise to one.
#[derive(Clone, Copy, Debug)]
pub struct Value {
    pub shape: &'static Shape,
    data: *mut u8,
}

/// A list's item for SKIP, as from `IF … THEN … FI`. Any value would do, and Genie's is this string.
const SKIP: Value = {
    const CHAR: Shape =
        Shape { kind: Kind::Char, size: 0, bytes: 1, count: 0, parts: ptr::null(), name: ptr::null() };
    const PART: &Part = &Part { key: 0, shape: &CHAR };
    const TEXT: &Text = &Text {
        row: Row {
            base: b"SKIP".as_ptr().cast_mut(),
            dimensions: [Dimension { before: 0, upper: 4, stride: 1 }],
        },
        capacity: 0,
    };
    const BYTES: u64 = size_of::<Text>() as u64;
    Value {
        shape: &const {
            Shape { kind: Kind::Row, size: 1, bytes: BYTES, count: 1, parts: PART, name: c"STRING".as_ptr() }
        },
        data: ptr::from_ref(TEXT).cast_mut().cast(),
    }
};

/// Visits each plain value, name, layout routine and format in a `[] HIDDENOUT` or a `[] HIDDENIN`.
#[inline(always)]
pub fn straighten(site: &Site, list: &Row<1>, mut visit: impl FnMut(Value)) {
    for value in items(list) {
        if value.is_plain() { visit(value) } else { value.for_each_value(site, &mut visit) }
    }
}

#[inline(always)]
pub fn items(list: &Row<1>) -> impl Iterator<Item = Value> {
    (0..list.len()).map(|index| {
        // SAFETY: the prelude declares the elements to be items.
        let item = unsafe { &*list.element(index).cast::<Item>() };
        item.shape.map_or(SKIP, |shape| Value { shape, data: item.data.cast_mut() })
    })
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Visits {
    Values,
    Variables,
    /// Also each structure, row and union, before its parts.
    AllVariables,
}

/// The item of a list that has just one, if that is of this kind.
#[inline(always)]
pub fn sole_item(items: &Row<1>, kind: Kind) -> Option<Value> {
    // SAFETY: the prelude declares the elements to be items.
    let item = (items.len() == 1).then(|| unsafe { &*items.base.cast::<Item>() })?;
    item.shape.filter(|shape| shape.kind == kind).map(|shape| Value { shape, data: item.data.cast_mut() })
}

impl Value {
    /// The variable to which a `Kind::Name` refers, unless it is NIL.
    #[inline(always)]
    pub fn referent(self) -> Option<Value> {
        Some(Value { shape: self.shape.inner(), data: self.get() })
            .filter(|variable| !variable.data.is_null())
    }

    /// The argument of a conversion routine.
    #[inline]
    pub fn of(site: &Site, item: &Item) -> Value {
        let value = item.shape.map(|shape| Value { shape, data: item.data.cast_mut() });
        let value = value
            .and_then(|value| if value.shape.kind == Kind::Union { value.member() } else { Some(value) });
        value.unwrap_or_else(|| fail(site, format_args!("the number has no value")))
    }

    pub fn for_each_value(self, site: &Site, visit: &mut dyn FnMut(Value)) {
        self.for_each_part(site, Visits::Values, visit);
    }

    /// Visits each plain variable in the one to which this name refers.
    #[inline(always)]
    pub fn for_each_name(self, site: &Site, visit: &mut impl FnMut(Value)) {
        self.for_each_variable(site, Visits::Variables, visit);
    }

    /// Visits the variable to which this name refers, and then each of its parts in the same way, down to plain ones.
    #[inline(always)]
    pub fn for_each_level(self, site: &Site, visit: &mut impl FnMut(Value)) {
        self.for_each_variable(site, Visits::AllVariables, visit);
    }

    #[inline(always)]
    fn for_each_variable(self, site: &Site, visits: Visits, visit: &mut impl FnMut(Value)) {
        let variable = match self.shape.kind {
            Kind::Name => self.referent(),
            // A descriptor starts with its base, which is null for NIL.
            Kind::RowName => Some(self).filter(|_| !self.get::<*mut u8>().is_null()),
            _ => fail(site, format_args!("input needs a name, not a value of mode {}", self.shape.name())),
        };
        let variable =
            variable.unwrap_or_else(|| fail(site, format_args!("input cannot be assigned to NIL")));
        match variable.shape.kind {
            Kind::RowName if !variable.is_text() => {
                if visits == Visits::AllVariables {
                    visit(variable);
                }
                variable.for_each_element(site, visits, visit);
            }
            _ if variable.is_plain() => visit(variable),
            _ => variable.for_each_part(site, visits, visit),
        }
    }

    fn for_each_part(self, site: &Site, visits: Visits, visit: &mut dyn FnMut(Value)) {
        let assigning = visits != Visits::Values;
        if visits == Visits::AllVariables && !self.is_plain() {
            visit(self);
        }
        match self.shape.kind {
            _ if self.is_plain() => visit(self),
            Kind::Struct => self.fields().for_each(|field| field.for_each_part(site, visits, visit)),
            Kind::Union => {
                let Some(member) = self.member() else {
                    if assigning {
                        let mode = self.shape.name();
                        fail(site, format_args!("a {mode} needs a value before input, to choose its member"));
                    }
                    return;
                };
                // A row in a union is a value, whose elements others may share.
                if assigning && holds_row(member.shape) {
                    fail(
                        site,
                        format_args!("input cannot be assigned to the {} in a union", member.shape.name()),
                    );
                }
                if assigning {
                    self.assign_member(site, visits, member, visit);
                } else {
                    member.for_each_part(site, visits, visit);
                }
            }
            _ => self.for_each_element(site, visits, visit),
        }
    }

    /// An event routine may give this union another member while one is being read, and a number must never land
    /// on a pointer. So input goes to a copy, and each part that it changes is assigned with the whole union.
    fn assign_member(self, site: &Site, visits: Visits, member: Value, visit: &mut dyn FnMut(Value)) {
        let bytes = self.shape.bytes as usize;
        let copy = memory::allocate(site, 2 * bytes);
        let before = copy.wrapping_add(bytes);
        // SAFETY: the fresh object has room for the union twice.
        unsafe { copy.copy_from_nonoverlapping(self.data, bytes) };
        let data = copy.wrapping_add(member.data.addr() - self.data.addr());
        Value { data, ..member }.for_each_part(site, visits, &mut |part| {
            // SAFETY: as above; the variable is live, and no reference is held while `visit` runs.
            unsafe {
                before.copy_from_nonoverlapping(copy, bytes);
                visit(part);
                if libc::memcmp(before.cast(), copy.cast(), bytes) != 0 {
                    self.data.copy_from_nonoverlapping(copy, bytes);
                }
            }
        });
    }

    fn for_each_element(self, site: &Site, visits: Visits, visit: &mut dyn FnMut(Value)) {
        // SAFETY: the shape is a row's, and nothing else runs until the dimensions are copied.
        let row = unsafe { AnyRow::at(self.data, self.shape.size as usize) };
        // An event routine may assign to a FLEX name meanwhile.
        let dimensions = match self.shape.kind {
            Kind::FlexRow => Cow::Owned(row.dimensions.to_vec()),
            _ => Cow::Borrowed(row.dimensions),
        };
        let shape = self.shape.inner();
        AnyRow { base: row.base, dimensions: &dimensions }
            .for_each(&mut |data| Value { shape, data }.for_each_part(site, visits, visit));
    }

    /// Whether a variable has parts that transput takes one by one.
    #[inline]
    pub fn is_stowed(self) -> bool {
        !self.is_plain() || self.shape.kind == Kind::RowName && !self.is_text()
    }

    #[inline]
    pub fn is_plain(self) -> bool {
        match self.shape.kind {
            Kind::Struct | Kind::Union => false,
            Kind::Row | Kind::FlexRow => self.is_text(),
            _ => true,
        }
    }

    #[inline]
    pub fn is_text(self) -> bool {
        self.shape.size == 1 && self.shape.inner().kind == Kind::Char
    }

    /// Whether a row's elements are rows of CHAR.
    pub fn holds_texts(self) -> bool {
        let shape = self.shape.inner();
        matches!(shape.kind, Kind::Row | Kind::FlexRow) && Value { shape, ..self }.is_text()
    }

    fn member(self) -> Option<Value> {
        let Item { shape, data } = Item { shape: Some(self.shape), data: self.data }.ununited();
        Some(Value { shape: shape?, data: data.cast_mut() })
    }

    pub fn address(self) -> *mut u8 {
        self.data
    }

    /// The value of a plain INT.
    #[inline(always)]
    pub fn int(self) -> Option<i64> {
        (self.shape.kind == Kind::Int && self.shape.size == 0).then(|| self.get())
    }

    /// The fields of a structure or a COMPL.
    pub fn fields(self) -> impl Iterator<Item = Value> {
        let field =
            move |part: &Part| Value { shape: part.shape, data: self.data.wrapping_add(part.key as usize) };
        self.shape.parts().iter().map(field)
    }

    /// The elements of a plain row, which is one of CHAR.
    pub fn elements(self) -> impl ExactSizeIterator<Item = Value> {
        let shape = self.shape.inner();
        self.get::<Row<1>>().elements().map(move |data| Value { shape, data })
    }

    /// Gives `use_them` the characters of a CHAR, a plain row or a BYTES; `None` for other modes.
    #[inline(always)]
    pub fn with_characters<R>(self, use_them: impl FnOnce(&[u8]) -> R) -> Option<R> {
        Some(match self.shape.kind {
            Kind::Char => use_them(&[self.get()]),
            Kind::Row | Kind::FlexRow | Kind::RowName => use_them(&self.get::<Text>().bytes()),
            Kind::Bytes => use_them(bytes::content(self.get::<Bytes>())),
            _ => return None,
        })
    }

    /// Assigns to a STRING, or to a CHAR, a fixed row or a BYTES that has room for just so many characters.
    pub fn assign_characters(self, site: &Site, characters: &[u8]) -> bool {
        match (self.shape.kind, characters) {
            (Kind::FlexRow, _) => self.set(Text::new(site, characters)),
            (Kind::Char, &[character]) => self.set(character),
            (Kind::Row | Kind::RowName, _) if self.elements().len() == characters.len() => {
                self.elements().zip(characters).for_each(|(element, &character)| element.set(character));
            }
            (Kind::Bytes, _) if characters.len() <= bytes::width(self.shape.size) => {
                self.set(bytes::new(site, characters));
            }
            _ => return false,
        }
        true
    }

    /// `T` is the layout of the value's mode, or of its start.
    #[inline]
    pub fn get<T: Copy>(self) -> T {
        debug_assert!(size_of::<T>() <= self.shape.bytes as usize);
        // SAFETY: the storage is live, and callers choose `T` by the shape.
        unsafe { self.data.cast::<T>().read_unaligned() }
    }

    /// `T` is the layout of the variable's mode, and the variable came from `for_each_name`.
    #[inline]
    pub fn set<T: Copy>(self, value: T) {
        debug_assert!(size_of::<T>() == self.shape.bytes as usize);
        // SAFETY: the storage is live and the program's to change, and callers choose `T` by the shape.
        unsafe { self.data.cast::<T>().write_unaligned(value) }
    }
}

fn holds_row(shape: &Shape) -> bool {
    match shape.kind {
        Kind::Row | Kind::FlexRow => true,
        Kind::Struct => shape.parts().iter().any(|field| holds_row(field.shape)),
        _ => false,
    }
}
