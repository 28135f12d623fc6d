//! The channels, and what each allows.

/// The layout of CHANNEL. `transput.a68` gives the standard channels these numbers.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Channel(pub i64);

impl Channel {
    pub const IN: Channel = Channel(1);
    pub const OUT: Channel = Channel(2);
    pub const BACK: Channel = Channel(3);
    pub const ERROR: Channel = Channel(4);
    /// That of associated files.
    pub const STRING: Channel = Channel(5);

    pub fn get_possible(self) -> bool {
        matches!(self, Self::IN | Self::BACK | Self::STRING)
    }

    pub fn put_possible(self) -> bool {
        matches!(self, Self::OUT | Self::BACK | Self::ERROR | Self::STRING)
    }

    pub fn set_possible(self) -> bool {
        matches!(self, Self::BACK | Self::STRING)
    }
}
