-- The log and the triggers of version 1, as the reference for what a writer pays. Blank lines end statements.
CREATE TABLE "lca_bench_old_log" (id INTEGER PRIMARY KEY, key0, existed, source, target, weight, CONSTRAINT made_by_lca_sync CHECK (1 = 1))

CREATE TRIGGER "lca_bench_old_before_insert" BEFORE INSERT ON "bench_edges" BEGIN INSERT INTO "lca_bench_old_log" (key0, existed, source, target, weight) SELECT "bench_edges"."rowid", 1, "bench_edges"."a", "bench_edges"."b", "bench_edges"."w" FROM "bench_edges" WHERE rowid = NEW.rowid; END

CREATE TRIGGER "lca_bench_old_insert" AFTER INSERT ON "bench_edges" BEGIN INSERT INTO "lca_bench_old_log" (key0, existed, source, target, weight) SELECT NEW."rowid", 0, NULL, NULL, NULL; END

CREATE TRIGGER "lca_bench_old_before_update" BEFORE UPDATE ON "bench_edges" BEGIN INSERT INTO "lca_bench_old_log" (key0, existed, source, target, weight) SELECT OLD."rowid", 1, OLD."a", OLD."b", OLD."w";INSERT INTO "lca_bench_old_log" (key0, existed, source, target, weight) SELECT "bench_edges"."rowid", 1, "bench_edges"."a", "bench_edges"."b", "bench_edges"."w" FROM "bench_edges" WHERE rowid = NEW.rowid; END

CREATE TRIGGER "lca_bench_old_update" AFTER UPDATE ON "bench_edges" BEGIN INSERT INTO "lca_bench_old_log" (key0, existed, source, target, weight) SELECT NEW."rowid", 0, NULL, NULL, NULL; END

CREATE TRIGGER "lca_bench_old_delete" BEFORE DELETE ON "bench_edges" BEGIN INSERT INTO "lca_bench_old_log" (key0, existed, source, target, weight) SELECT OLD."rowid", 1, OLD."a", OLD."b", OLD."w"; END
