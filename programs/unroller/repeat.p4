// P4 for hardware has no loops, so these repeat a macro for each hash function and each slot.
//   EACH_HASH(M)  gives  M(0) M(1) ...
//   EACH_SLOT(M)  gives  M(chunk, hash) for every pair

#if CHUNKS < 1 || CHUNKS > 8 || HASHES < 1 || HASHES > 10
#error "CHUNKS must be from 1 to 8, and HASHES from 1 to 10"
#endif

#define HASHES_1(M) M(0)
#define HASHES_2(M) HASHES_1(M) M(1)
#define HASHES_3(M) HASHES_2(M) M(2)
#define HASHES_4(M) HASHES_3(M) M(3)
#define HASHES_5(M) HASHES_4(M) M(4)
#define HASHES_6(M) HASHES_5(M) M(5)
#define HASHES_7(M) HASHES_6(M) M(6)
#define HASHES_8(M) HASHES_7(M) M(7)
#define HASHES_9(M) HASHES_8(M) M(8)
#define HASHES_10(M) HASHES_9(M) M(9)

#define ROW_1(M, j) M(j, 0)
#define ROW_2(M, j) ROW_1(M, j) M(j, 1)
#define ROW_3(M, j) ROW_2(M, j) M(j, 2)
#define ROW_4(M, j) ROW_3(M, j) M(j, 3)
#define ROW_5(M, j) ROW_4(M, j) M(j, 4)
#define ROW_6(M, j) ROW_5(M, j) M(j, 5)
#define ROW_7(M, j) ROW_6(M, j) M(j, 6)
#define ROW_8(M, j) ROW_7(M, j) M(j, 7)
#define ROW_9(M, j) ROW_8(M, j) M(j, 8)
#define ROW_10(M, j) ROW_9(M, j) M(j, 9)

#define ROWS_1(M, R) R(M, 0)
#define ROWS_2(M, R) ROWS_1(M, R) R(M, 1)
#define ROWS_3(M, R) ROWS_2(M, R) R(M, 2)
#define ROWS_4(M, R) ROWS_3(M, R) R(M, 3)
#define ROWS_5(M, R) ROWS_4(M, R) R(M, 4)
#define ROWS_6(M, R) ROWS_5(M, R) R(M, 5)
#define ROWS_7(M, R) ROWS_6(M, R) R(M, 6)
#define ROWS_8(M, R) ROWS_7(M, R) R(M, 7)

#define PASTE(name, count) name##count
#define NAMED(name, count) PASTE(name, count)

#define EACH_HASH(M) NAMED(HASHES_, HASHES)(M)
#define EACH_SLOT(M) NAMED(ROWS_, CHUNKS)(M, NAMED(ROW_, HASHES))
