//! `whole` for an INT in a narrow field: the commonest conversion, so it goes straight to its place.

const WIDEST: usize = 32;

const PAIRS: [[u8; 2]; 100] = {
    let (mut pairs, mut pair) = ([[0; 2]; 100], 0);
    while pair < 100 {
        pairs[pair] = [b'0' + pair as u8 / 10, b'0' + pair as u8 % 10];
        pair += 1;
    }
    pairs
};

#[derive(Clone, Copy)]
pub struct IntField {
    magnitude: u64,
    sign: Option<u8>,
    pub length: usize,
}

impl IntField {
    /// Nothing if the field is wide, or too narrow for the value.
    #[inline(always)]
    pub fn new(value: i64, width: i64) -> Option<IntField> {
        let (magnitude, sign) = (value.unsigned_abs(), super::sign(value < 0, width));
        let needed = (magnitude | 1).ilog10() as usize + 1 + usize::from(sign.is_some());
        let length = if width == 0 { needed } else { width.unsigned_abs() as usize };
        (needed..=WIDEST).contains(&length).then_some(IntField { magnitude, sign, length })
    }

    #[inline(always)]
    pub fn append(self, out: &mut Vec<u8>) {
        let start = out.len();
        // A copy of constant length needs no call.
        out.extend_from_slice(&[b' '; WIDEST]);
        out.truncate(start + self.length);
        self.write(&mut out[start..]);
    }

    /// Writes the sign and the digits at the end of `field`, and yields the room before them.
    #[inline(always)]
    pub fn write(self, mut field: &mut [u8]) -> &mut [u8] {
        let mut rest = self.magnitude;
        while rest >= 100 {
            field = put_last(field, PAIRS[(rest % 100) as usize]);
            rest /= 100;
        }
        field = match PAIRS[rest as usize] {
            [b'0', digit] => put_last(field, [digit]),
            pair => put_last(field, pair),
        };
        match self.sign {
            Some(sign) => put_last(field, [sign]),
            None => field,
        }
    }
}

#[inline(always)]
fn put_last<const N: usize>(field: &mut [u8], characters: [u8; N]) -> &mut [u8] {
    let (front, last) = field.split_at_mut(field.len() - N);
    last.copy_from_slice(&characters);
    front
}
