//! The process's memory, as Linux reports it.

/// A size with its unit. `field` is `VmHWM` for the peak, or `VmRSS` for what is resident now.
pub(crate) fn size(field: &str) -> String {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let size = status.lines().find_map(|line| line.strip_prefix(field)?.strip_prefix(':'));
    size.map_or("unknown", str::trim).to_owned()
}
