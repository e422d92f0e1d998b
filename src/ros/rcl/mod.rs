//! The calls to rcl that r2r does not offer. The crate's only other unsafe code is an exit, in `node.rs`.

#![expect(unsafe_code, reason = "rcl is a C library")]

mod graph;
mod sections;

use std::ffi::{CStr, CString, c_char};

pub(super) use graph::GraphReader;
pub(super) use sections::{Section, sections};

fn checked(code: r2r_rcl::rcl_ret_t) -> r2r::Result<()> {
    if code == r2r_rcl::RCL_RET_OK as r2r_rcl::rcl_ret_t { Ok(()) } else { Err(r2r::Error::from_rcl_error(code)) }
}

fn c_string(text: &str) -> r2r::Result<CString> {
    CString::new(text).map_err(|_| r2r::Error::RCL_RET_INVALID_ARGUMENT)
}

/// Calls `parse` with the `argc` and `argv` of a program that was given these arguments for ROS.
fn with_argv(arguments: &[String], parse: impl FnOnce(i32, *const *const c_char) -> i32) -> r2r::Result<()> {
    let words = ["flockstep", "--ros-args"].into_iter().chain(arguments.iter().map(String::as_str));
    let words = words.map(c_string).collect::<r2r::Result<Vec<_>>>()?;
    let pointers: Vec<_> = words.iter().map(|word| word.as_ptr()).collect();
    checked(parse(pointers.len() as i32, pointers.as_ptr()))
}

/// # Safety
///
/// `text` is null or a C string.
unsafe fn string(text: *const c_char) -> String {
    if text.is_null() { String::new() } else { unsafe { CStr::from_ptr(text) }.to_string_lossy().into_owned() }
}

/// # Safety
///
/// `first` is null, or points to `count` items that outlive the slice.
unsafe fn slice<'a, T>(first: *const T, count: usize) -> &'a [T] {
    if first.is_null() { &[] } else { unsafe { std::slice::from_raw_parts(first, count) } }
}
