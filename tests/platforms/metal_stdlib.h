// The part of Metal's standard library that naga's output for our shaders uses, for running MSL on the CPU.
// Sizes, alignments and meanings follow the Metal Shading Language Specification.
#pragma once
#include "proxy.h"

// There is one address space here, and clang ignores attributes that it does not know.
#define constant const
#define device
#define thread
#define kernel static
#define vertex static
#define fragment static

#define INLINE __attribute__((always_inline)) inline
#define INFINITY __builtin_inff()

namespace metal {

using ::uint;

// Lists the indices of a vector's components, so that a function of each is one expression with no loop to unroll.
template <int... I> struct Indices {};
template <class T, T... I> using IndicesOf = Indices<I...>;
template <int N> using IndicesBelow = __make_integer_seq<IndicesOf, int, N>;

// This keeps a scalar's type from being deduced, so that it is converted to that of the vector beside it.
template <class T> struct Identity { using Type = T; };
template <class T> using Scalar = typename Identity<T>::Type;

template <class T, int N, class = IndicesBelow<N>> struct vec;
template <class T> struct packed3;

template <class T, int N> struct Components;
template <class T> struct alignas(2 * sizeof(T)) Components<T, 2> {
    T x, y;
    Components() = default;
    constexpr Components(T x, T y) : x(x), y(y) {}
};
template <class T> struct alignas(4 * sizeof(T)) Components<T, 3> {
    T x, y, z;
    Components() = default;
    constexpr Components(T x, T y, T z) : x(x), y(y), z(z) {}
    constexpr Components(vec<T, 2> a, T z) : x(a.x), y(a.y), z(z) {}
    constexpr Components(T x, vec<T, 2> a) : x(x), y(a.x), z(a.y) {}
};
template <class T> struct alignas(4 * sizeof(T)) Components<T, 4> {
    T x, y, z, w;
    Components() = default;
    constexpr Components(T x, T y, T z, T w) : x(x), y(y), z(z), w(w) {}
    constexpr Components(vec<T, 2> a, T z, T w) : x(a.x), y(a.y), z(z), w(w) {}
    constexpr Components(T x, vec<T, 2> a, T w) : x(x), y(a.x), z(a.y), w(w) {}
    constexpr Components(T x, T y, vec<T, 2> a) : x(x), y(y), z(a.x), w(a.y) {}
    constexpr Components(vec<T, 2> a, vec<T, 2> b) : x(a.x), y(a.y), z(b.x), w(b.y) {}
    constexpr Components(vec<T, 3> a, T w) : x(a.x), y(a.y), z(a.z), w(w) {}
    constexpr Components(T x, vec<T, 3> a) : x(x), y(a.x), z(a.y), w(a.z) {}
};

#define ARITHMETIC(op) \
    friend INLINE vec operator op(vec a, vec b) { return {T(a[I] op b[I])...}; }
#define COMPARISON(op) \
    friend INLINE vec<bool, N> operator op(vec a, vec b) { return {(a[I] op b[I])...}; }
#define SHIFT(op) \
    friend INLINE vec operator op(vec a, vec<uint, N> b) { return {T(a[I] op (b[I] & 31))...}; }
#define UNARY(op) \
    friend INLINE vec operator op(vec a) { return {T(op a[I])...}; }

template <class T, int N, int... I> struct vec<T, N, Indices<I...>> : Components<T, N> {
    using Components<T, N>::Components;
    vec() = default;
    constexpr vec(T all) : Components<T, N>((I, all)...) {}
    template <class U> INLINE explicit vec(vec<U, N> other) : Components<T, N>(T(other[I])...) {}

    INLINE T &operator[](int index) { return (&this->x)[index]; }
    INLINE T operator[](int index) const { return (&this->x)[index]; }
    template <int... J> INLINE vec<T, sizeof...(J)> swizzle() const { return {(*this)[J]...}; }

    ARITHMETIC(+) ARITHMETIC(-) ARITHMETIC(*) ARITHMETIC(/) ARITHMETIC(%) ARITHMETIC(&) ARITHMETIC(|) ARITHMETIC(^)
    COMPARISON(==) COMPARISON(!=) COMPARISON(<) COMPARISON(<=) COMPARISON(>) COMPARISON(>=) COMPARISON(&&) COMPARISON(||)
    SHIFT(<<) SHIFT(>>) UNARY(-) UNARY(~) UNARY(!)
    friend INLINE void operator-=(vec &a, vec b) { a = a - b; }
};

template <class T> struct packed3 {
    T components[3];
    packed3() = default;
    INLINE packed3(vec<T, 3> unpacked) : components{unpacked.x, unpacked.y, unpacked.z} {}
    INLINE operator vec<T, 3>() const { return {components[0], components[1], components[2]}; }
    INLINE T &operator[](int index) { return components[index]; }
    INLINE T operator[](int index) const { return components[index]; }
    friend INLINE vec<T, 3> operator*(packed3 a, T b) { return vec<T, 3>(a) * b; }
};

#define VECTORS(T) \
    using T##2 = vec<T, 2>; using T##3 = vec<T, 3>; using T##4 = vec<T, 4>; using packed_##T##3 = packed3<T>;
VECTORS(float) VECTORS(int) VECTORS(uint) VECTORS(bool)

INLINE float abs(float x) { return __builtin_fabsf(x); }
INLINE int abs(int x) { return x < 0 ? 0u - x : x; }
INLINE float min(float a, float b) { return __builtin_fminf(a, b); }
INLINE float max(float a, float b) { return __builtin_fmaxf(a, b); }
template <class T> INLINE T min(T a, T b) { return a < b ? a : b; }
template <class T> INLINE T max(T a, T b) { return a > b ? a : b; }
INLINE float floor(float x) { return __builtin_floorf(x); }
INLINE float ceil(float x) { return __builtin_ceilf(x); }
INLINE float rint(float x) { return __builtin_rintf(x); }
INLINE float trunc(float x) { return __builtin_truncf(x); }
INLINE float fract(float x) { return min(x - floor(x), 0.99999994f); }
INLINE float sqrt(float x) { return __builtin_sqrtf(x); }
INLINE float rsqrt(float x) { return 1 / sqrt(x); }
INLINE float exp(float x) { return __builtin_expf(x); }
INLINE float exp2(float x) { return __builtin_exp2f(x); }
INLINE float log(float x) { return __builtin_logf(x); }
INLINE float log2(float x) { return __builtin_log2f(x); }
INLINE float sin(float x) { return __builtin_sinf(x); }
INLINE float cos(float x) { return __builtin_cosf(x); }
INLINE float atan(float x) { return __builtin_atanf(x); }
INLINE float pow(float x, float y) { return __builtin_powf(x, y); }
INLINE float sign(float x) { return float(x > 0) - float(x < 0); }
INLINE float step(float edge, float x) { return x < edge ? 0 : 1; }
INLINE float saturate(float x) { return min(max(x, 0.0f), 1.0f); }
INLINE uint clz(uint x) { return x ? __builtin_clz(x) : 32; }
INLINE uint ctz(uint x) { return x ? __builtin_ctz(x) : 32; }
INLINE uint popcount(uint x) { return __builtin_popcount(x); }
template <class T> INLINE T select(T a, T b, bool second) { return second ? b : a; }

#define VECTOR_TEMPLATE template <class T, int N, int... I> INLINE
#define VECTOR vec<T, N, Indices<I...>>
#define EACH_OF_ONE(name) \
    VECTOR_TEMPLATE VECTOR name(VECTOR a) { return {name(a[I])...}; }
#define EACH_OF_TWO(name) \
    VECTOR_TEMPLATE VECTOR name(VECTOR a, VECTOR b) { return {name(a[I], b[I])...}; }
EACH_OF_ONE(abs) EACH_OF_ONE(floor) EACH_OF_ONE(ceil) EACH_OF_ONE(rint) EACH_OF_ONE(trunc) EACH_OF_ONE(fract)
EACH_OF_ONE(sqrt) EACH_OF_ONE(rsqrt) EACH_OF_ONE(exp) EACH_OF_ONE(exp2) EACH_OF_ONE(log) EACH_OF_ONE(log2)
EACH_OF_ONE(sin) EACH_OF_ONE(cos) EACH_OF_ONE(sign) EACH_OF_ONE(saturate) EACH_OF_ONE(clz)
EACH_OF_TWO(min) EACH_OF_TWO(max) EACH_OF_TWO(pow) EACH_OF_TWO(step)

VECTOR_TEMPLATE VECTOR select(VECTOR a, Scalar<VECTOR> b, Scalar<vec<bool, N>> second) { return {(second[I] ? b[I] : a[I])...}; }
VECTOR_TEMPLATE bool all(VECTOR a) { return (a[I] && ...); }
VECTOR_TEMPLATE bool any(VECTOR a) { return (a[I] || ...); }
VECTOR_TEMPLATE T dot(VECTOR a, VECTOR b) { return (... + (a[I] * b[I])); }
VECTOR_TEMPLATE T length(VECTOR a) { return sqrt(dot(a, a)); }
VECTOR_TEMPLATE T distance(VECTOR a, VECTOR b) { return length(a - b); }
VECTOR_TEMPLATE VECTOR normalize(VECTOR a) { return a * rsqrt(dot(a, a)); }
VECTOR_TEMPLATE VECTOR reflect(VECTOR ray, VECTOR normal) { return ray - 2 * dot(normal, ray) * normal; }
INLINE float3 cross(float3 a, float3 b) { return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x}; }

template <class T> INLINE T clamp(T x, Scalar<T> low, Scalar<T> high) { return min(max(x, low), high); }
template <class T> INLINE T mix(T a, T b, Scalar<T> share) { return a + (b - a) * share; }
template <class T> INLINE T fma(T a, T b, T c) { return a * b + c; }
template <class T> INLINE T smoothstep(T low, T high, T x) {
    T share = saturate((x - low) / (high - low));
    return share * share * (3 - 2 * share);
}
INLINE float2 unpack_unorm2x16_to_float(uint word) { return float2(word & 0xffff, word >> 16) / 65535; }
INLINE float4 unpack_unorm4x8_to_float(uint word) { return float4((uint4(word) >> uint4(0, 8, 16, 24)) & 255) / 255; }

// It has C columns of R rows.
template <int C, int R, class = IndicesBelow<C>> struct matrix;
template <int C, int R, int... I> struct matrix<C, R, Indices<I...>> {
    using Column = vec<float, R>;
    Column columns[C];
    matrix() = default;
    INLINE matrix(decltype((I, Column()))... columns) : columns{columns...} {}

    INLINE Column &operator[](int index) { return columns[index]; }
    INLINE Column operator[](int index) const { return columns[index]; }
    INLINE vec<float, C> row(int index) const { return {columns[I][index]...}; }

    friend INLINE matrix operator+(matrix a, matrix b) { return {a[I] + b[I]...}; }
    friend INLINE matrix operator-(matrix a, matrix b) { return {a[I] - b[I]...}; }
    friend INLINE matrix operator*(matrix a, float b) { return {a[I] * b...}; }
    friend INLINE Column operator*(matrix a, vec<float, C> b) { return (... + (a[I] * b[I])); }
    friend INLINE vec<float, C> operator*(Column a, matrix b) { return {dot(a, b[I])...}; }
};

template <int C, int R, int... J> INLINE matrix<R, C> rows_of(matrix<C, R> a, Indices<J...>) { return {a.row(J)...}; }
template <int C, int R> INLINE matrix<R, C> transpose(matrix<C, R> a) { return rows_of(a, IndicesBelow<R>()); }

using float2x2 = matrix<2, 2>;
using float2x3 = matrix<2, 3>;
using float3x3 = matrix<3, 3>;
using float3x4 = matrix<3, 4>;
using float4x3 = matrix<4, 3>;
using float4x4 = matrix<4, 4>;

enum class access { sample, write, read_write };
struct sampler {};
struct level { explicit level(float); };

// Only writing runs here. The other members are declared so that the shaders that draw compile.
template <class T, access> struct texture2d_array {
    const Binding &binding;
    INLINE void write(float4 value, uint2 at, uint layer) const { binding.store_texel(binding.texture, at.x, at.y, layer, &value.x); }
    template <class... Arguments> vec<T, 4> sample(sampler, float2, Arguments...) const;
};

template <class T, access> struct texture2d {
    const Binding &binding;
    INLINE void write(float4 value, uint2 at) const { binding.store_texel(binding.texture, at.x, at.y, 0, &value.x); }
    template <class... Arguments> vec<T, 4> sample(sampler, float2, Arguments...) const;
    template <class... Arguments> vec<T, 4> read(uint2, Arguments...) const;
    uint get_width(uint level = 0) const;
    uint get_height(uint level = 0) const;
    uint get_num_mip_levels() const;
};

} // namespace metal

// Vectors have global names too.
using metal::int2, metal::int3, metal::int4, metal::uint2;

template <class To, class From> INLINE To as_type(From from) { return __builtin_bit_cast(To, from); }

// It stands for a buffer of whichever type the entry point declares.
struct AnyBuffer {
    const Binding &binding;
    template <class T> INLINE operator T &() const { return *reinterpret_cast<T *>(binding.bytes); }
};

// These are named after the attributes that ask for them.
INLINE metal::uint3 thread_position_in_grid(const Invocation *invocation) {
    return {invocation->global_id[0], invocation->global_id[1], invocation->global_id[2]};
}
INLINE metal::uint3 threadgroup_position_in_grid(const Invocation *invocation) {
    return {invocation->workgroup_id[0], invocation->workgroup_id[1], invocation->workgroup_id[2]};
}
INLINE uint thread_index_in_threadgroup(const Invocation *invocation) { return invocation->local_index; }
