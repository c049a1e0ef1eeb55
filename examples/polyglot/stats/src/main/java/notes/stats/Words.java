package notes.stats;

import java.util.List;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;

@RestController
@RequestMapping("/stats/words")
class Words {
  record Word(String word, int uses) {}

  private final JdbcClient database;

  Words(JdbcClient database) {
    this.database = database;
  }

  @PostMapping
  void count(@RequestBody List<String> words) {
    for (String word : words) {
      database.sql("INSERT INTO words VALUES (?, 1) ON DUPLICATE KEY UPDATE uses = uses + 1").param(word).update();
    }
  }

  @GetMapping
  List<Word> mostUsed() {
    return database.sql("SELECT word, uses FROM words ORDER BY uses DESC, word LIMIT 10").query(Word.class).list();
  }
}
