//! Our own terminfo entries, compiled, for where they are not installed.

macro_rules! entries {
    ($($name:literal),+) => {
        pub const NAMES: &[&str] = &[$($name),+];

        /// The contents of the file `v/NAME` in a terminfo directory.
        pub fn compiled(name: &str) -> Option<&'static [u8]> {
            match name {
                $($name => Some(include_bytes!(concat!("../../../etc/terminfo/v/", $name))),)+
                _ => None,
            }
        }
    };
}

entries!("vtring-scoansi", "vtring-xenix", "vtring-at386", "vtring-sun");
