//! huff and its peers, behind one interface. All keep their state and buffers between calls.

use std::ffi::{c_int, c_uint};
use std::io::{Read, Write};

pub trait Coder {
    /// Compresses into the start of the buffer, and returns the compressed length.
    fn compress(&mut self, input: &[u8], packed: &mut Vec<u8>) -> usize;
    /// Restores the output, which has its final length already.
    fn decompress(&mut self, packed: &[u8], output: &mut Vec<u8>);
}

impl Coder for huff::Codec {
    fn compress(&mut self, input: &[u8], packed: &mut Vec<u8>) -> usize {
        self.compress(input, packed);
        packed.len()
    }

    fn decompress(&mut self, packed: &[u8], output: &mut Vec<u8>) {
        self.decompress(packed, output).expect("huff reads what it wrote");
    }
}

// These are inside zstd's static library, but not in its public header.
unsafe extern "C" {
    fn HUF_compress4X_repeat(
        dst: *mut u8,
        dst_size: usize,
        src: *const u8,
        src_size: usize,
        max_symbol: c_uint,
        table_log: c_uint,
        workspace: *mut u64,
        workspace_size: usize,
        table: *mut u64,
        repeat: *mut c_int,
        flags: c_int,
    ) -> usize;
    fn HUF_decompress4X_hufOnly_wksp(
        table: *mut u32,
        dst: *mut u8,
        dst_size: usize,
        src: *const u8,
        src_size: usize,
        workspace: *mut u64,
        workspace_size: usize,
        flags: c_int,
    ) -> usize;
}

/// zstd's Huffman coder, on chunks of 128 KiB that each have three bytes of length in front.
pub struct Huff0 {
    workspace: Vec<u64>,
    code_table: Vec<u64>,
    decode_table: Vec<u32>,
    flags: c_int,
}

impl Huff0 {
    const CHUNK: usize = 128 << 10;
    const MAX_TABLE_LOG: u32 = 12;

    pub fn new() -> Self {
        // The BMI2 flag also turns on its assembly loops.
        let flags = c_int::from(huff::Kernel::available().any(|kernel| kernel.name() == "avx2"));
        let decode_table = vec![0; 1 + (1 << Self::MAX_TABLE_LOG)];
        Self { workspace: vec![0; 2048], code_table: vec![0; 258], decode_table, flags }
    }
}

impl Coder for Huff0 {
    fn compress(&mut self, input: &[u8], packed: &mut Vec<u8>) -> usize {
        packed.resize(input.len() + input.len() / 64 + 1024, 0);
        let mut end = 0;
        for chunk in input.chunks(Self::CHUNK) {
            let (length, room) = packed[end..].split_at_mut(3);
            // SAFETY: every buffer comes with its true size, and the table has room for 256 codes.
            let mut len = unsafe {
                HUF_compress4X_repeat(
                    room.as_mut_ptr(),
                    room.len(),
                    chunk.as_ptr(),
                    chunk.len(),
                    255,
                    11,
                    self.workspace.as_mut_ptr(),
                    size_of_val(&self.workspace[..]),
                    self.code_table.as_mut_ptr(),
                    &mut 0,
                    self.flags,
                )
            };
            if len == 0 || len >= chunk.len() {
                len = chunk.len();
                room[..len].copy_from_slice(chunk);
            }
            length.copy_from_slice(&len.to_le_bytes()[..3]);
            end += 3 + len;
        }
        end
    }

    fn decompress(&mut self, mut packed: &[u8], output: &mut Vec<u8>) {
        for chunk in output.chunks_mut(Self::CHUNK) {
            let len = u32::from_le_bytes([packed[0], packed[1], packed[2], 0]) as usize;
            let body;
            (body, packed) = packed[3..].split_at(len);
            if len == chunk.len() {
                chunk.copy_from_slice(body);
            } else if len == 1 {
                chunk.fill(body[0]);
            } else {
                self.decode_table[0] = Self::MAX_TABLE_LOG * 0x0100_0001;
                // SAFETY: every buffer comes with its true size, and the table says its own.
                unsafe {
                    HUF_decompress4X_hufOnly_wksp(
                        self.decode_table.as_mut_ptr(),
                        chunk.as_mut_ptr(),
                        chunk.len(),
                        body.as_ptr(),
                        len,
                        self.workspace.as_mut_ptr(),
                        size_of_val(&self.workspace[..]),
                        self.flags,
                    );
                }
            }
        }
    }
}

/// zstd at one level, with its checksum. Its contexts last as long as the process.
pub struct Zstd(*mut zstd_sys::ZSTD_CCtx, *mut zstd_sys::ZSTD_DCtx);

impl Zstd {
    pub fn new(level: c_int) -> Self {
        use zstd_sys::ZSTD_cParameter::{ZSTD_c_checksumFlag, ZSTD_c_compressionLevel};
        // SAFETY: the parameters are set on a context that was just made.
        unsafe {
            let compressor = zstd_sys::ZSTD_createCCtx();
            zstd_sys::ZSTD_CCtx_setParameter(compressor, ZSTD_c_compressionLevel, level);
            zstd_sys::ZSTD_CCtx_setParameter(compressor, ZSTD_c_checksumFlag, 1);
            Self(compressor, zstd_sys::ZSTD_createDCtx())
        }
    }

    /// With a dictionary of its own training, which it loads once.
    pub fn trained(level: c_int, samples: &[&[u8]], dictionary_len: usize) -> Self {
        let (zstd, mut dictionary) = (Self::new(level), vec![0_u8; dictionary_len]);
        let (joined, lens) = (samples.concat(), Vec::from_iter(samples.iter().map(|it| it.len())));
        let (room, bytes) = (dictionary.as_mut_ptr().cast(), joined.as_ptr().cast());
        // SAFETY: the contexts are live, and every buffer comes with its true size.
        unsafe {
            let count = lens.len() as c_uint;
            let len =
                zstd_sys::ZDICT_trainFromBuffer(room, dictionary_len, bytes, lens.as_ptr(), count);
            assert!(len <= dictionary_len, "zstd finds too little to learn from");
            zstd_sys::ZSTD_CCtx_loadDictionary(zstd.0, room, len);
            zstd_sys::ZSTD_DCtx_loadDictionary(zstd.1, room, len);
        }
        zstd
    }
}

impl Coder for Zstd {
    fn compress(&mut self, input: &[u8], packed: &mut Vec<u8>) -> usize {
        packed.resize(input.len() + input.len() / 64 + 1024, 0);
        let (room, source) = (packed.as_mut_ptr().cast(), input.as_ptr().cast());
        // SAFETY: the context is live, and both buffers come with their true sizes.
        unsafe { zstd_sys::ZSTD_compress2(self.0, room, packed.len(), source, input.len()) }
    }

    fn decompress(&mut self, packed: &[u8], output: &mut Vec<u8>) {
        let (room, source) = (output.as_mut_ptr().cast(), packed.as_ptr().cast());
        // SAFETY: the context is live, and both buffers come with their true sizes.
        unsafe { zstd_sys::ZSTD_decompressDCtx(self.1, room, output.len(), source, packed.len()) };
    }
}

/// `bzip2 -9`, from its C library.
pub struct Bzip2;

impl Coder for Bzip2 {
    fn compress(&mut self, input: &[u8], packed: &mut Vec<u8>) -> usize {
        packed.clear();
        let mut encoder = bzip2::write::BzEncoder::new(packed, bzip2::Compression::best());
        encoder.write_all(input).and_then(|()| encoder.finish()).expect("a vector takes all").len()
    }

    fn decompress(&mut self, packed: &[u8], output: &mut Vec<u8>) {
        bzip2::bufread::BzDecoder::new(packed)
            .read_exact(output)
            .expect("bzip2 reads what it wrote");
    }
}
