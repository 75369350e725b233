//! How much of the daemon its clients can hold. `docs/limits.md` states each figure.

/// A limit that keeps half of the total for root, and one user from taking the rest.
#[derive(Debug, Clone, Copy)]
pub struct Quota {
    pub total: usize,
    pub per_user: usize,
}

pub const CONNECTIONS: Quota = Quota { total: 256, per_user: 32 };
pub const OPEN_NODES: Quota = Quota { total: 2048, per_user: 128 };
pub const PARKED_REQUESTS: Quota = Quota { total: 512, per_user: 64 };
pub const MAX_TRAP_LISTENERS: usize = 512;

/// Who holds something: an ordinary user's id, or `None` for a privileged one.
pub type Account = Option<u32>;

pub fn is_privileged(uid: u32) -> bool {
    uid == 0 || uid == nix::unistd::geteuid().as_raw()
}

pub fn account(uid: u32) -> Account {
    (!is_privileged(uid)).then_some(uid)
}

impl Quota {
    pub fn admits(self, newcomer: Account, holders: impl Iterator<Item = Account>) -> bool {
        let (mut all, mut ordinary, mut own) = (0, 0, 0);
        for holder in holders {
            all += 1;
            ordinary += usize::from(holder.is_some());
            own += usize::from(holder == newcomer);
        }
        all < self.total
            && (newcomer.is_none() || (ordinary < self.total / 2 && own < self.per_user))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn users_cannot_crowd_out_each_other_or_root() {
        let quota = Quota { total: 6, per_user: 2 };
        let admits =
            |newcomer, holders: &[Account]| quota.admits(newcomer, holders.iter().copied());
        assert!(!admits(Some(1), &[Some(1), Some(1)]));
        assert!(admits(Some(2), &[Some(1), Some(1)]));
        assert!(!admits(Some(3), &[Some(1), Some(1), Some(2)]));
        assert!(admits(None, &[Some(1), Some(1), Some(2), None, None]));
        assert!(!admits(None, &[None; 6]));
    }
}
