use vtring_base::Personality;

vtring_base::named_enum! {
    /// Which ioctl numbers, layouts and errnos a descriptor speaks.
    #[derive(Default)]
    pub enum Dialect as "dialect" {
        #[default]
        Sco = "sco",
        Unixware = "unixware",
        Solaris = "solaris",
        Linux = "linux",
    }
}

/// The dialect of the system that a personality comes from.
impl From<Personality> for Dialect {
    fn from(personality: Personality) -> Self {
        match personality {
            Personality::Scoansi | Personality::Xenix => Self::Sco,
            Personality::At386 => Self::Unixware,
            Personality::Sun | Personality::SunProm => Self::Solaris,
            Personality::Linux => Self::Linux,
        }
    }
}
