//! The languages, and which of them the running work speaks.

use std::cell::Cell;
use std::future::poll_fn;

use crate::catalogue::FOLDERS;
use crate::t;

thread_local! {
    static CURRENT: Cell<Language> = const { Cell::new(Language::ENGLISH) };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Language(pub(crate) usize);

impl Language {
    pub const ENGLISH: Self = Self(0);

    pub fn all() -> impl Iterator<Item = Self> {
        (0..FOLDERS.len()).map(Self)
    }

    pub fn current() -> Self {
        CURRENT.get()
    }

    /// The name of its folder, such as `hi`.
    pub fn tag(self) -> &'static str {
        FOLDERS[self.0].0
    }

    /// The language's own name for itself.
    pub fn name(self) -> &'static str {
        self.during(|| t!("language-name"))
    }

    /// `hi-IN` is Hindi, unless it has a folder of its own.
    pub fn parse(tag: &str) -> Option<Self> {
        let find = |tag: &str| Self::all().find(|known| known.tag().eq_ignore_ascii_case(tag));
        find(tag.trim()).or_else(|| find(tag.trim().split(['-', '_']).next()?))
    }

    /// The best that an `Accept-Language` header allows.
    pub fn accepted(header: &str) -> Option<Self> {
        let weighed = |entry: &str| {
            let (tag, weight) = entry.split_once(';').unwrap_or((entry, "q=1"));
            let weight: f32 = weight.trim().strip_prefix("q=")?.parse().ok()?;
            Some((Self::parse(tag)?, weight)).filter(|_| weight > 0.0)
        };
        let offers = header.rsplit(',').filter_map(weighed);
        offers.max_by(|one, other| one.1.total_cmp(&other.1)).map(|(language, _)| language)
    }

    pub fn during<T>(self, work: impl FnOnce() -> T) -> T {
        struct Restore(Language);
        impl Drop for Restore {
            fn drop(&mut self) {
                CURRENT.set(self.0);
            }
        }
        let _restore = Restore(CURRENT.replace(self));
        work()
    }

    /// A task or a thread that `work` starts does not inherit the language.
    pub fn scope<T>(self, work: impl Future<Output = T>) -> impl Future<Output = T> {
        let mut work = Box::pin(work);
        poll_fn(move |context| self.during(|| work.as_mut().poll(context)))
    }
}

#[cfg(test)]
mod tests {
    use std::task::{Context, Poll, Waker};

    use super::*;

    #[test]
    fn a_browser_gets_the_best_language_that_it_accepts() {
        for (header, tag) in [
            ("hi-IN,hi;q=0.9,en;q=0.8", Some("hi")),
            ("en-IN,hi", Some("en")),
            ("zu, en;q=0.4, HI; q=0.5", Some("hi")),
            ("hi;q=0, *", None),
            ("hi;q=NaN,;;,", None),
        ] {
            assert_eq!(Language::accepted(header).map(Language::tag), tag, "{header}");
        }
    }

    #[test]
    fn work_that_waits_leaves_the_thread_in_english() {
        let hindi = Language::parse("hi").unwrap();
        let mut work = std::pin::pin!(hindi.scope(poll_fn(|_| {
            assert_eq!(Language::current(), hindi);
            Poll::<()>::Pending
        })));
        for _ in 0..2 {
            assert!(work.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_pending());
            assert_eq!(Language::current(), Language::ENGLISH);
        }
    }
}
