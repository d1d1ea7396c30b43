// The operations that DXIL calls, for running it on the CPU. Their numbers and meanings are in DXC's docs/DXIL.rst.
// One that is missing here fails to link, or stops the program.
#include "proxy.h"

#define OPERATION(name) __asm__("dx.op." name) __attribute__((always_inline, visibility("hidden")))

typedef uint uint4 __attribute__((ext_vector_type(4)));
typedef float float4 __attribute__((ext_vector_type(4)));
typedef const Binding *Handle;

enum Opcode {
    F_ABS = 6, SATURATE = 7, COS = 12, SIN = 13, EXP2 = 21, FRACT = 22, LOG2 = 23, SQRT = 24, RSQRT = 25,
    ROUND_TO_EVEN = 26, ROUND_DOWN = 27, ROUND_UP = 28, ROUND_TO_ZERO = 29,
    COUNT_BITS = 31, FIRST_BIT_LOW = 32, FIRST_BIT_HIGH = 33,
    F_MAX = 35, F_MIN = 36, I_MAX = 37, I_MIN = 38, U_MAX = 39, U_MIN = 40,
    F_MAD = 46, I_MAD = 48, U_MAD = 49,
};

static const Invocation *current;

void entry_point(void);

void invoke(const Invocation *invocation) {
    current = invocation;
    entry_point();
}

uint thread_id(int op, uint axis) OPERATION("threadId.i32");
uint thread_id(int op, uint axis) { return current->global_id[axis]; }

uint group_id(int op, uint axis) OPERATION("groupId.i32");
uint group_id(int op, uint axis) { return current->workgroup_id[axis]; }

uint local_index(int op) OPERATION("flattenedThreadIdInGroup.i32");
uint local_index(int op) { return current->local_index; }

Handle create_handle(int op, char class, uint range, uint binding, _Bool varies) OPERATION("createHandle");
Handle create_handle(int op, char class, uint range, uint binding, _Bool varies) { return &current->bindings[binding]; }

uint4 dimensions(int op, Handle buffer, uint level) OPERATION("getDimensions");
uint4 dimensions(int op, Handle buffer, uint level) { return (uint4){buffer->size}; }

// Direct3D reads zeros outside a buffer, and drops writes there.
static uint word_at(Handle buffer, unsigned long offset) {
    return offset < buffer->size ? *(uint *)(buffer->bytes + offset) : 0;
}

static void set_word(Handle buffer, unsigned long offset, uint word) {
    if (offset < buffer->size) *(uint *)(buffer->bytes + offset) = word;
}

uint4 load(int op, Handle buffer, uint offset, uint unused) OPERATION("bufferLoad.i32");
uint4 load(int op, Handle buffer, uint offset, uint unused) {
    return (uint4){word_at(buffer, offset), word_at(buffer, offset + 4ul), word_at(buffer, offset + 8ul), word_at(buffer, offset + 12ul)};
}

void store(int op, Handle buffer, uint offset, uint unused, uint x, uint y, uint z, uint w, char mask) OPERATION("bufferStore.i32");
void store(int op, Handle buffer, uint offset, uint unused, uint x, uint y, uint z, uint w, char mask) {
    if (mask & 1) set_word(buffer, offset, x);
    if (mask & 2) set_word(buffer, offset + 4ul, y);
    if (mask & 4) set_word(buffer, offset + 8ul, z);
    if (mask & 8) set_word(buffer, offset + 12ul, w);
}

uint4 uniform_words(int op, Handle buffer, uint row) OPERATION("cbufferLoadLegacy.i32");
uint4 uniform_words(int op, Handle buffer, uint row) { return load(op, buffer, row * sizeof(uint4), 0); }

float4 uniform_floats(int op, Handle buffer, uint row) OPERATION("cbufferLoadLegacy.f32");
float4 uniform_floats(int op, Handle buffer, uint row) { return (float4)uniform_words(op, buffer, row); }

void store_texel(int op, Handle view, uint x, uint y, uint z, float r, float g, float b, float a, char mask) OPERATION("textureStore.f32");
void store_texel(int op, Handle view, uint x, uint y, uint z, float r, float g, float b, float a, char mask) {
    view->store_texel(view->texture, x, y, z, (float[]){r, g, b, a});
}

float of_a_float(enum Opcode op, float x) OPERATION("unary.f32");
float of_a_float(enum Opcode op, float x) {
    switch (op) {
    case F_ABS: return __builtin_fabsf(x);
    case SATURATE: return __builtin_fminf(__builtin_fmaxf(x, 0), 1);
    case COS: return __builtin_cosf(x);
    case SIN: return __builtin_sinf(x);
    case EXP2: return __builtin_exp2f(x);
    case FRACT: return x - __builtin_floorf(x);
    case LOG2: return __builtin_log2f(x);
    case SQRT: return __builtin_sqrtf(x);
    case RSQRT: return 1 / __builtin_sqrtf(x);
    case ROUND_TO_EVEN: return __builtin_rintf(x);
    case ROUND_DOWN: return __builtin_floorf(x);
    case ROUND_UP: return __builtin_ceilf(x);
    case ROUND_TO_ZERO: return __builtin_truncf(x);
    default: __builtin_trap();
    }
}

float of_two_floats(enum Opcode op, float a, float b) OPERATION("binary.f32");
float of_two_floats(enum Opcode op, float a, float b) {
    switch (op) {
    case F_MAX: return __builtin_fmaxf(a, b);
    case F_MIN: return __builtin_fminf(a, b);
    default: __builtin_trap();
    }
}

float of_three_floats(enum Opcode op, float a, float b, float c) OPERATION("tertiary.f32");
float of_three_floats(enum Opcode op, float a, float b, float c) {
    if (op != F_MAD) __builtin_trap();
    return a * b + c;
}

uint of_bits(enum Opcode op, uint x) OPERATION("unaryBits.i32");
uint of_bits(enum Opcode op, uint x) {
    switch (op) {
    case COUNT_BITS: return __builtin_popcount(x);
    case FIRST_BIT_LOW: return x ? __builtin_ctz(x) : ~0u;
    case FIRST_BIT_HIGH: return x ? __builtin_clz(x) : ~0u;
    default: __builtin_trap();
    }
}

uint of_two_words(enum Opcode op, uint a, uint b) OPERATION("binary.i32");
uint of_two_words(enum Opcode op, uint a, uint b) {
    switch (op) {
    case I_MAX: return (int)a > (int)b ? a : b;
    case I_MIN: return (int)a < (int)b ? a : b;
    case U_MAX: return a > b ? a : b;
    case U_MIN: return a < b ? a : b;
    default: __builtin_trap();
    }
}

uint of_three_words(enum Opcode op, uint a, uint b, uint c) OPERATION("tertiary.i32");
uint of_three_words(enum Opcode op, uint a, uint b, uint c) {
    if (op != I_MAD && op != U_MAD) __builtin_trap();
    return a * b + c;
}

float dot2(int op, float ax, float ay, float bx, float by) OPERATION("dot2.f32");
float dot2(int op, float ax, float ay, float bx, float by) { return ax * bx + ay * by; }

float dot3(int op, float ax, float ay, float az, float bx, float by, float bz) OPERATION("dot3.f32");
float dot3(int op, float ax, float ay, float az, float bx, float by, float bz) { return ax * bx + ay * by + az * bz; }

float dot4(int op, float ax, float ay, float az, float aw, float bx, float by, float bz, float bw) OPERATION("dot4.f32");
float dot4(int op, float ax, float ay, float az, float aw, float bx, float by, float bz, float bw) {
    return ax * bx + ay * by + az * bz + aw * bw;
}
